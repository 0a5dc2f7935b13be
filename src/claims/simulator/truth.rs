//! The certified values that a simulation is held to.
//!
//! The certifier lists every state in hundreds of bits, and so cannot reach the sizes at which the
//! kernels take several passes. But a protocol whose parts nothing couples is known from those parts: its
//! state is their product, and its losses are their sums.

use crate::certify::{Certified, Certifier, CertifyError, certify};
use crate::model::{Angles, Protocol};
use crate::numerics::{Complex64, Enclosure};

/// A stage's angles on either side of the given ones, at exactly the same distance.
pub struct Chord {
    pub ends: [Angles; 2],
    /// From the middle to the first end.
    pub step: Vec<f64>,
}

pub struct StageTruth {
    pub amplitudes: Vec<Complex64>,
    pub loss: Enclosure,
    /// The loss at the first end of the stage's chord, less that at the second.
    pub rise: Enclosure,
}

pub struct Truth {
    pub stages: Vec<StageTruth>,
    pub success_probability: Enclosure,
}

impl Truth {
    /// `parts` are the sets of the space's factors that the protocol leaves uncoupled. With more than one,
    /// the mixers are fixed, the losses are additive, and the target is one cost's lowest level.
    pub fn new(
        protocol: &Protocol,
        parts: &[Vec<usize>],
        chords: &[Chord],
    ) -> Result<Self, CertifyError> {
        if parts.len() < 2 {
            return Self::of_whole(protocol, chords);
        }
        let space = protocol.space();
        let nothing = || StageTruth {
            amplitudes: vec![Complex64::ONE],
            loss: Enclosure::exact(0),
            rise: Enclosure::exact(0),
        };
        let stages = chords.iter().map(|_| nothing()).collect();
        let (mut all, mut positions) =
            (Self { stages, success_probability: Enclosure::exact(1) }, vec![0]);
        for factors in parts {
            let part = protocol.restricted(factors)?;
            let own = Self::of_whole(&part, chords)?;
            let position = |index: u128| {
                let strides =
                    factors.iter().map(|&factor| space.stride(space.factors()[factor].first));
                strides.zip(part.space().digits(index)).map(|(stride, digit)| stride * digit).sum()
            };
            let offsets: Vec<usize> = part.space().basis().into_iter().map(position).collect();
            positions = outer(&positions, &offsets, |a, b| a + b);
            all.success_probability = &all.success_probability * &own.success_probability;
            for (all, own) in all.stages.iter_mut().zip(own.stages) {
                all.amplitudes = outer(&all.amplitudes, &own.amplitudes, |a, b| a * b);
                (all.loss, all.rise) = (&all.loss + &own.loss, &all.rise + &own.rise);
            }
        }
        for stage in &mut all.stages {
            let unordered = stage.amplitudes.clone();
            positions
                .iter()
                .zip(unordered)
                .for_each(|(&position, z)| stage.amplitudes[position] = z);
        }
        Ok(all)
    }

    fn of_whole(protocol: &Protocol, chords: &[Chord]) -> Result<Self, CertifyError> {
        let whole = certify(protocol)?;
        let stage = |(earlier, chord): (usize, &Chord)| {
            let prefix = protocol.prefix(earlier + 1);
            let certifier = Certifier::new(&prefix)?;
            let given = || prefix.stages().iter().map(|stage| &stage.starts()[0]);
            let loss_at = |end| {
                let found = certifier.at(given().take(earlier).chain([end]))?;
                Ok::<_, CertifyError>(found.losses()[earlier].clone())
            };
            let middle: Certified =
                if earlier + 1 == chords.len() { whole.clone() } else { certifier.at(given())? };
            Ok(StageTruth {
                amplitudes: middle.amplitudes(),
                loss: middle.losses()[earlier].clone(),
                rise: &loss_at(&chord.ends[0])? - &loss_at(&chord.ends[1])?,
            })
        };
        Ok(Self {
            stages: chords.iter().enumerate().map(stage).collect::<Result<_, CertifyError>>()?,
            success_probability: whole
                .success_probability()
                .expect("each case has a target")
                .clone(),
        })
    }
}

fn outer<T: Copy>(left: &[T], right: &[T], combine: impl Fn(T, T) -> T + Copy) -> Vec<T> {
    left.iter().flat_map(|&a| right.iter().map(move |&b| combine(a, b))).collect()
}
