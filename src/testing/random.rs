//! A value is drawn from a list of bytes, which make its discrete choices, and a seed for the rest. Smaller
//! bytes give simpler values, so one way of shrinking serves every type and both libraries.

use std::fmt;

use proptest::strategy::Strategy;

use crate::claims::{ClaimError, Trial};
use crate::model::{Cost, Protocol, Space};
use crate::numerics::{Hermitian, LevelTable, UnitVector};

const CHOICES: usize = 256;

/// A type whose values a [`Trial`] can draw. Implement it to combine the library's generators.
pub trait Random: Sized + fmt::Debug {
    /// Takes all its randomness from the trial.
    ///
    /// # Errors
    /// Never, for the library's types. An error fails the test that asked for the value.
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError>;
}

fn drawn<T>(mut trial: Trial, draw: impl FnOnce(&mut Trial) -> Result<T, ClaimError>) -> T {
    trial.allow_extremes();
    draw(&mut trial).unwrap_or_else(|error| panic!("a generator failed: {error}"))
}

fn replay<T>(
    choices: &[u8],
    seed: u64,
    draw: impl FnOnce(&mut Trial) -> Result<T, ClaimError>,
) -> T {
    drawn(Trial::new("testing", seed, 0, false).replaying(choices), draw)
}

/// A proptest strategy.
pub fn any<T: Random>() -> impl Strategy<Value = T> {
    strategy(T::draw)
}

/// A proptest strategy for whatever `draw` takes from a [`Trial`], such as two states of one dimension.
/// An error of `draw` fails the test.
pub fn strategy<T: fmt::Debug>(
    draw: impl Fn(&mut Trial) -> Result<T, ClaimError>,
) -> impl Strategy<Value = T> {
    let choices = proptest::collection::vec(proptest::num::u8::ANY, CHOICES);
    (choices, proptest::num::u64::ANY.no_shrink())
        .prop_map(move |(choices, seed)| replay(&choices, seed, &draw))
}

/// The value of one seed, for a test that is a plain loop.
///
/// # Panics
/// If `draw` fails.
pub fn sample<T>(seed: u64, draw: impl FnOnce(&mut Trial) -> Result<T, ClaimError>) -> T {
    drawn(Trial::new("testing", seed, 0, false), draw)
}

/// A value for quickcheck.
#[derive(Clone)]
pub struct Drawn<T> {
    /// The value.
    pub value: T,
    choices: Vec<u8>,
    seed: u64,
}

impl<T: Random> Drawn<T> {
    fn new(choices: Vec<u8>, seed: u64) -> Self {
        Self { value: replay(&choices, seed, T::draw), choices, seed }
    }
}

impl<T: fmt::Debug> fmt::Debug for Drawn<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(formatter)
    }
}

impl<T: Random + Clone + 'static> quickcheck::Arbitrary for Drawn<T> {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        Self::new((0..CHOICES).map(|_| u8::arbitrary(source)).collect(), u64::arbitrary(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (choices, seed) = (self.choices.clone(), self.seed);
        let lower = |(place, byte): (usize, u8)| byte.shrink().map(move |byte| (place, byte));
        Box::new(choices.clone().into_iter().enumerate().flat_map(lower).map(
            move |(place, byte)| {
                let mut simpler = choices.clone();
                simpler[place] = byte;
                Self::new(simpler, seed)
            },
        ))
    }
}

/// 1, or one time in four a power of two from the subnormals to near the largest allowed entry.
fn scale(trial: &mut Trial) -> f64 {
    if trial.one_in(4) { (trial.choose(0..=1350) as f64 - 1030.0).exp2() } else { 1.0 }
}

/// Of dimension 1 to 16, and made from amplitudes of any scale.
impl Random for UnitVector {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let (dimension, scale) = (trial.choose(1..=16), scale(trial));
        Ok(Self::new(
            trial.state("", dimension)?.amplitudes().iter().map(|amplitude| amplitude * scale),
        )?)
    }
}

/// Two states whose rays are from 1 to 1e-15 apart, with unrelated global phases.
#[derive(Clone, Debug)]
pub struct Nearby(pub UnitVector, pub UnitVector);

impl Random for Nearby {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let (dimension, angle) =
            (trial.choose(2..=16), 10f64.powf(-0.25 * trial.choose(0..=60) as f64));
        let center = trial.state("", dimension)?;
        Ok(Self(trial.state_near("", &center, angle)?, center))
    }
}

/// Of dimension 1 to 8, at any scale.
impl Random for Hermitian {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let (dimension, scale) = (trial.choose(1..=8), scale(trial));
        Ok(Self::new(trial.hermitian("", dimension)?.matrix().scale(scale))?)
    }
}

/// With 1 to 4 solutions among up to `2²⁰⁰` states. Half have integer energies. The others have
/// sixteenths, whose spacings span six orders of magnitude.
impl Random for LevelTable {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let solutions = trial.choose(1..=4);
        let table = trial.levels("", solutions, 200)?;
        if !trial.one_in(2) {
            return Ok(table);
        }
        let spaced = table.levels().iter().scan(0.0, |next, level| {
            let step = (trial.choose(1..=99) << trial.choose(0..=13)) as f64 / 16.0;
            Some((std::mem::replace(next, *next + step), level.count().clone()))
        });
        Ok(Self::from_f64(spaced)?)
    }
}

/// Of 1 to 8 variables.
impl Random for Space {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let variables = trial.choose(1..=8);
        trial.space("", variables)
    }
}

/// On the first 1 to 8 variables.
impl Random for Cost {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let variables = trial.choose(1..=8);
        trial.cost("", variables)
    }
}

/// Of 1 to 8 variables, at given angles.
impl Random for Protocol {
    fn draw(trial: &mut Trial) -> Result<Self, ClaimError> {
        let variables = trial.choose(1..=8);
        trial.protocol("", variables)
    }
}
