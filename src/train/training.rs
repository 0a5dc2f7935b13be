//! The record of how a stage was trained.

use serde::{Deserialize, Serialize};

/// How a stage's training went. For given angles it is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Training {
    evaluations: usize,
    converged: Option<bool>,
    history: Vec<(usize, f64)>,
}

impl Training {
    /// The evaluations over all starts and depths.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// Whether the descent that won ended by itself, and not by its budget. `None` for given angles, and
    /// for Adam and SPSA, which have no test of it.
    pub fn converged(&self) -> Option<bool> {
        self.converged
    }

    /// The lowest loss after so many evaluations, with the starts taken in their order. Points less than
    /// 1% apart are left out, but never the last.
    pub fn history(&self) -> &[(usize, f64)] {
        &self.history
    }

    /// Counts an evaluation.
    pub(super) fn record(&mut self, loss: f64) {
        self.evaluations += 1;
        self.note(self.evaluations, loss);
    }

    fn note(&mut self, evaluation: usize, loss: f64) {
        match &mut self.history[..] {
            [.., last] if loss >= last.1 => {}
            [.., before, last] if 100 * last.0 < 101 * before.0 => *last = (evaluation, loss),
            _ => self.history.push((evaluation, loss)),
        }
    }

    /// Appends the evaluations of a later descent.
    pub(super) fn append(&mut self, later: &Self) {
        later.history.iter().for_each(|&(count, loss)| self.note(self.evaluations + count, loss));
        self.evaluations += later.evaluations;
    }

    /// Counts evaluations whose results were thrown away.
    pub(super) fn counting_to(self, evaluations: usize) -> Self {
        Self { evaluations, ..self }
    }

    /// Ends the history at the loss that was kept. A lower one was rounding, or no real lead.
    pub(super) fn down_to(mut self, loss: f64) -> Self {
        if let Some(place) = self.history.iter().position(|point| point.1 <= loss) {
            self.history.truncate(place + 1);
            self.history[place].1 = loss;
        }
        self
    }

    pub(super) fn ended(self, converged: Option<bool>) -> Self {
        Self { converged, ..self }
    }

    /// Puts back the constant that training left out of the loss.
    pub(super) fn shifted(mut self, constant: f64) -> Self {
        self.history.iter_mut().for_each(|point| point.1 += constant);
        self
    }
}
