//! What a search for a protocol found.

use serde::{Deserialize, Serialize};

use crate::model::{Protocol, repetitions_to_solution};

/// What the size of a shot is counted in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    /// The paper's resource units
    #[default]
    Units,
    /// The two-qubit gates of the exported circuit
    Cx,
}

/// What it costs to see the target once, with a probability of 99%.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Price {
    /// The size of one shot.
    pub shot_size: f64,
    /// The chance that one shot is in the target.
    pub success_probability: f64,
    /// RTS99 times the size of a shot, or times 1 if that is 0.
    pub total_cost: f64,
}

impl Price {
    pub(crate) fn new(shot_size: f64, success_probability: f64) -> Self {
        let total_cost = shot_size.max(1.0) * repetitions_to_solution(success_probability);
        Self { shot_size, success_probability, total_cost }
    }
}

/// A trained protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// Its angles are fixed.
    pub protocol: Protocol,
    /// Each stage, in a line.
    pub description: Vec<String>,
    /// In the search's measure.
    pub price: Price,
}

/// The protocols that a search trained, beside their rivals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DesignReport {
    /// What sizes and costs are counted in.
    pub measure: Measure,
    /// Cheapest first. There is at least one.
    pub candidates: Vec<Candidate>,
    /// The winner's design, trained on each further instance.
    pub others: Vec<Candidate>,
    /// Sampling the initial state.
    pub guessing: Price,
    /// Amplitude amplification from the initial state, at its cheapest number of rounds. A round has a
    /// projector's mixer, and an oracle that knows the optimum and costs each of the target's costs twice.
    /// `None` if one of those has no size.
    pub amplification: Option<Price>,
    /// The objective's size, times the number of feasible states, unless either is out of reach.
    pub enumeration: Option<Price>,
    /// Each reason for which kinds of stage were left untried, with their number.
    pub untried: std::collections::BTreeMap<String, usize>,
    /// Whether the observer stopped the search.
    pub is_interrupted: bool,
}

impl DesignReport {
    /// The cheapest candidate.
    pub fn winner(&self) -> &Candidate {
        &self.candidates[0]
    }

    /// The cheapest with several stages, or with one.
    pub fn best(&self, is_staged: bool) -> Option<&Candidate> {
        self.candidates.iter().find(|own| (own.protocol.stages().len() > 1) == is_staged)
    }

    /// Whether staging paid, and by how much, in a sentence.
    pub fn verdict(&self) -> String {
        match [true, false].map(|is_staged| self.best(is_staged).map(|own| own.price.total_cost)) {
            [Some(staged), Some(single)] if staged < single => {
                format!(
                    "Staging paid: the best single stage costs {:.2} times as much.",
                    single / staged
                )
            }
            [Some(staged), Some(single)] => {
                format!(
                    "Staging did not pay: its best costs {:.2} times as much as one stage.",
                    staged / single
                )
            }
            _ => {
                "It is open whether staging pays: only one of the two kinds of design was trained."
                    .into()
            }
        }
    }
}
