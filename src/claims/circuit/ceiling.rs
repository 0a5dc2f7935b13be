//! No phases lift a set of states above a projector stage's ceiling.

use std::f64::consts::{PI, TAU};

use crate::claims::dense::{REFLECTION_ERROR, reflect};
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::summation::norm;
use crate::numerics::{Ceiling, Complex64, EPS, Estimate, UnitVector};

/// The phases that a greedy layer tries. Their number is odd, so Grover's is not among them and the ceiling
/// stays out of reach of rounding.
const TRIED_PHASES: u32 = 15;

pub fn claim() -> Claim {
    Entry {
        id: "ceiling",
        statement: "A set with the probability `sin² a` in a projector stage's input and `sin² r` in its \
                    reference ends with at most `sin² min(π/2, a + Σ 2 asin(|sin(β/2)| sin r))`",
        place: "Not in the paper",
        method: "The ceiling that `run` prints against dense evolution, with random phases and with greedy \
                 ones. Grover's angles must attain it, and reach one half at the least depth that it gives.",
        twin: Some("the ceiling is 3% lower"),
        status: Status::Proved,
    }
    .checked_by(check)
}

/// A state on its way through a projector stage. The set is the first `size` basis states.
#[derive(Clone)]
struct Walk {
    state: Vec<Complex64>,
    size: usize,
    error: f64,
}

impl Walk {
    fn new(start: &UnitVector, size: usize) -> Self {
        Self { state: start.amplitudes().to_vec(), size, error: 4.0 * EPS }
    }

    fn after(mut self, phases: &[f64], beta: f64, reference: &UnitVector) -> Self {
        self.state.iter_mut().zip(phases).for_each(|(x, &phase)| *x *= Complex64::cis(-phase));
        reflect(&mut self.state, beta, reference);
        Self { error: self.error + REFLECTION_ERROR + 4.0 * EPS, ..self }
    }

    fn probability(&self) -> Estimate {
        let size = Estimate::rounded(norm(&self.state[..self.size]), 4.0).widened(self.error);
        size * size
    }
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let (size, others) =
        (trial.integer("states in the set", 1..=3), trial.integer("others", 1..=3));
    let (depth, times) = (trial.integer("layers", 1..=3), trial.integer("repeats", 1..=3));
    // The angles add up to less than π/2, since a ceiling of one says nothing.
    let widest = 1.5 / (2 * depth * times + 1) as f64;
    let [a, r] = ["a", "r"].map(|name| trial.magnitude(name, 0.01..=widest));
    let parts = [trial.state("φ in the set", size)?, trial.state("φ outside", others)?];
    let (reference, kind) = (tilted(&parts, r)?, trial.pick(&["Grover's", "greedy", "random"]));
    trial.note("phases", kind);
    let input = match kind {
        "random" => {
            tilted(&[trial.state("ψ in the set", size)?, trial.state("ψ outside", others)?], a)
        }
        _ => tilted(&parts, a),
    }?;
    let betas = match kind {
        "Grover's" => vec![PI; depth],
        _ => trial.reals("beta", depth, -7.0..=7.0),
    };

    let start = Walk::new(&input, size);
    let ceiling = Ceiling::new(start.probability(), Walk::new(&reference, size).probability());
    let layer =
        |walk: Walk, phase: f64, beta: f64| walk.after(&vec![phase; size], beta, &reference);
    let mut walk = start.clone();
    for &beta in betas.iter().cycle().take(depth * times) {
        walk = match kind {
            "Grover's" => layer(walk, PI, beta),
            "greedy" => (0..TRIED_PHASES)
                .map(|k| layer(walk.clone(), TAU * f64::from(k) / f64::from(TRIED_PHASES), beta))
                .max_by(|a, b| a.probability().value().total_cmp(&b.probability().value()))
                .expect("some phases are tried"),
            _ => walk.after(
                &trial.reals("a layer's phases", size + others, -PI..=PI),
                beta,
                &reference,
            ),
        };
    }
    let bound = trial.stated(1.0, 0.97) * ceiling.after(betas, times as f64);
    if kind != "Grover's" {
        trial.at_most("the probability", walk.probability(), Estimate::exact(bound));
        return Ok(());
    }
    // The ceiling is rounded up: by 16 ε in each of the angles a and r, at most 19 of them, and 16 ε more.
    trial.equal("Grover's probability", walk.probability(), Estimate::new(bound, 320.0 * EPS));
    let walks = std::iter::successors(Some(start), |walk| Some(layer(walk.clone(), PI, PI)));
    // No step is wide enough to jump over the probabilities above one half.
    let below_half = walks.take_while(|walk| walk.probability().value() < 0.5).count();
    trial.identical(
        "the least depth for one half",
        below_half as f64,
        ceiling.least_depth_for_half(),
    );
    Ok(())
}

/// The state with these two parts, and the probability `sin² angle` on the first.
fn tilted([inside, outside]: &[UnitVector; 2], angle: f64) -> Result<UnitVector, ClaimError> {
    let inside = inside.amplitudes().iter().map(|x| x * angle.sin());
    Ok(UnitVector::new(inside.chain(outside.amplitudes().iter().map(|x| x * angle.cos())))?)
}
