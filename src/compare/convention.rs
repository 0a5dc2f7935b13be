//! The ways in which QAOA programs commonly differ.

use std::fmt;

use serde::Serialize;

use crate::model::low_bits;

/// Something that another program does differently. It prints as a sentence about that program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each prints its own description")]
pub enum Convention {
    BitsReversed,
    BitsFlipped,
    GammaNegated,
    GammaHalved,
    GammaDoubled,
    BetaNegated,
    BetaHalved,
    BetaDoubled,
    ProjectorNegated,
    ProjectorHalved,
    ProjectorDoubled,
    AnglesSwapped,
    MixerFirst,
    LayersReversed,
    SpinsNegated,
    LossNegated,
    OffsetDropped,
    NotNormalized,
    SinglePrecision,
    PairsOrdered,
    PairsExact,
    RingPairs,
    AllPairs,
}

impl Convention {
    /// Turns a basis index into that of a program with this set of conventions, and also back.
    pub(super) fn reindexing(
        set: &[Self],
        variables: usize,
    ) -> impl Fn(u128) -> u128 + Sync + use<> {
        let reverses = set.contains(&Self::BitsReversed);
        let flips = if set.contains(&Self::BitsFlipped) { low_bits(variables) } else { 0 };
        move |index| {
            flips ^ if reverses { index.reverse_bits() >> (128 - variables) } else { index }
        }
    }

    /// The name in JSON, such as `gamma-halved`.
    pub(super) fn id(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().into()
    }
}

impl fmt::Display for Convention {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::BitsReversed => "variable 0 is the highest bit of an index, or the last of a bitstring",
            Self::BitsFlipped => "0 and 1 are exchanged in every bit of an index",
            Self::GammaNegated => "gamma has the opposite sign, as in exp(+i gamma C) or rotations of Qulacs",
            Self::GammaHalved => "gamma is halved, as by rz(gamma) in place of rz(2 gamma)",
            Self::GammaDoubled => "gamma is doubled",
            Self::BetaNegated => "beta of the X or XY mixer has the opposite sign, as for the mixer -sum X",
            Self::BetaHalved => "beta of the X or XY mixer is halved, as by rx(beta) in place of rx(2 beta)",
            Self::BetaDoubled => "beta of the X or XY mixer is doubled, as for XX + YY without its 1/2",
            Self::ProjectorNegated => "beta of the projector has the opposite sign, as for |phi><phi| in place of I - |phi><phi|",
            Self::ProjectorHalved => "beta of the projector is halved",
            Self::ProjectorDoubled => "beta of the projector is doubled, as for the reflection I - 2 |phi><phi|",
            Self::AnglesSwapped => "gamma and beta are swapped",
            Self::MixerFirst => "in each layer the mixer acts before the phases",
            Self::LayersReversed => "the last layer of each stage acts first",
            Self::SpinsNegated => "z is 2x - 1, not 1 - 2x",
            Self::LossNegated => "the loss has the opposite sign, as when maximizing",
            Self::OffsetDropped => "the loss leaves out the constant of its Ising form",
            Self::NotNormalized => "the result is not normalized",
            Self::SinglePrecision => "the result is only as accurate as single precision",
            Self::PairsOrdered => "the XY pairs act as gates one after another, not as one exact exponential",
            Self::PairsExact => "the XY pairs are exponentiated exactly, not applied as gates one after another",
            Self::RingPairs => "the XY mixer couples a ring in each block",
            Self::AllPairs => "the XY mixer couples all pairs in each block",
        })
    }
}
