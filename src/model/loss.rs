//! What a stage minimizes.

use super::{Cost, MAX_MAGNITUDE, ModelError};

/// What a stage minimizes.
#[derive(Clone, Debug)]
pub struct Loss {
    cost: Cost,
    kind: LossKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LossKind {
    Expectation,
    /// Invariant: the fraction is above 0 and below 1.
    Cvar(f64),
    Infeasibility,
    /// Invariant: `η` is positive.
    Gibbs(f64),
}

/// A function of the basis state, whose distribution a loss or a measurement is about.
#[derive(Clone, Debug)]
pub(crate) enum Observable {
    Value(Cost),
    /// 1 where the cost is not zero, and 0 elsewhere.
    Violation(Cost),
}

impl Observable {
    pub fn cost(&self) -> &Cost {
        let (Self::Value(cost) | Self::Violation(cost)) = self;
        cost
    }
}

/// How a kind of loss is written: `{ WORD = "COST", PARAMETER = NUMBER }`.
pub(crate) struct LossForm {
    pub word: &'static str,
    pub parameter: Option<&'static str>,
    /// Its number in the key of a stored run.
    pub key: u64,
    pub make: fn(&Cost, f64) -> Result<Loss, ModelError>,
}

/// Every kind but the expected value, which is written as its cost's name alone.
pub(crate) static LOSS_FORMS: [LossForm; 3] = [
    LossForm { word: "cvar", parameter: Some("alpha"), key: 0, make: Loss::cvar },
    LossForm {
        word: "infeasibility",
        parameter: None,
        key: 1,
        make: |cost, _| Ok(Loss::infeasibility(cost)),
    },
    LossForm { word: "gibbs", parameter: Some("eta"), key: 2, make: Loss::gibbs },
];

impl Loss {
    /// The expected value of the cost.
    pub fn expectation(cost: &Cost) -> Self {
        Self { cost: cost.clone(), kind: LossKind::Expectation }
    }

    /// The conditional value at risk: the mean of the cost over its lowest fraction `alpha`.
    pub fn cvar(cost: &Cost, alpha: f64) -> Result<Self, ModelError> {
        if alpha > 0.0 && alpha <= 1.0 {
            let kind = if alpha < 1.0 { LossKind::Cvar(alpha) } else { LossKind::Expectation };
            Ok(Self { kind, ..Self::expectation(cost) })
        } else {
            Err(ModelError::out_of_range("the CVaR fraction", alpha, "above 0 and at most 1"))
        }
    }

    /// The feasibility loss: the probability that the cost is not zero.
    pub fn infeasibility(cost: &Cost) -> Self {
        Self { kind: LossKind::Infeasibility, ..Self::expectation(cost) }
    }

    /// The Gibbs loss `−ln ⟨exp(−η C)⟩` of Li et al., arXiv:1909.07621. A small `eta` makes it `η` times the
    /// mean, and a large one rewards the lowest states alone.
    pub fn gibbs(cost: &Cost, eta: f64) -> Result<Self, ModelError> {
        if eta > 0.0 && eta * cost.size().max(1.0) <= MAX_MAGNITUDE {
            Ok(Self { kind: LossKind::Gibbs(eta), ..Self::expectation(cost) })
        } else {
            Err(ModelError::out_of_range(
                "`eta`",
                eta,
                "above 0, and at most 1e100 over the cost's size",
            ))
        }
    }

    /// The cost that the loss is built on.
    pub fn cost(&self) -> &Cost {
        &self.cost
    }

    /// The fraction of a CVaR loss, if it is below 1.
    pub fn cvar_fraction(&self) -> Option<f64> {
        if let LossKind::Cvar(alpha) = self.kind { Some(alpha) } else { None }
    }

    /// Whether this is the feasibility loss.
    pub fn is_infeasibility(&self) -> bool {
        self.kind == LossKind::Infeasibility
    }

    pub(crate) fn kind(&self) -> LossKind {
        self.kind
    }

    /// How it is written, with the value of its parameter.
    pub(crate) fn form(&self) -> Option<(&'static LossForm, Option<f64>)> {
        match self.kind {
            LossKind::Expectation => None,
            LossKind::Cvar(alpha) => Some((&LOSS_FORMS[0], Some(alpha))),
            LossKind::Infeasibility => Some((&LOSS_FORMS[1], None)),
            LossKind::Gibbs(eta) => Some((&LOSS_FORMS[2], Some(eta))),
        }
    }

    pub(crate) fn observable(&self) -> Observable {
        match self.kind {
            LossKind::Infeasibility => Observable::Violation(self.cost.clone()),
            _ => Observable::Value(self.cost.clone()),
        }
    }

    /// Whether it is the observable's mean. Any other loss needs its whole distribution.
    pub(crate) fn is_mean(&self) -> bool {
        matches!(self.kind, LossKind::Expectation | LossKind::Infeasibility)
    }

    /// Whether it is a sum over the parts of a product state, if the cost is.
    pub(crate) fn is_additive(&self) -> bool {
        matches!(self.kind, LossKind::Expectation | LossKind::Gibbs(_))
    }

    /// What it gains when 1 is added to the cost, unless that depends on the state.
    pub(crate) fn shift(&self) -> Option<f64> {
        match self.kind {
            LossKind::Expectation | LossKind::Cvar(_) => Some(1.0),
            LossKind::Infeasibility => None,
            LossKind::Gibbs(eta) => Some(eta),
        }
    }

    /// A change that is large for it, if its cost has this spread. A logarithm's is at most 1.
    pub(crate) fn unit(&self, spread: f64) -> f64 {
        match self.kind {
            LossKind::Expectation | LossKind::Cvar(_) => spread,
            LossKind::Infeasibility => 1.0,
            LossKind::Gibbs(eta) => (eta * spread).min(1.0),
        }
    }

    /// The same kind of loss on another cost.
    pub(crate) fn on(&self, cost: Cost) -> Self {
        Self { cost, kind: self.kind }
    }

    /// A bound on its size.
    pub(crate) fn size(&self) -> f64 {
        self.shift().map_or(1.0, |shift| shift * self.cost.size())
    }

    /// The most that it changes for each unit of distance between states.
    pub(crate) fn sensitivity(&self) -> f64 {
        match self.kind {
            LossKind::Expectation | LossKind::Infeasibility => 2.0 * self.size(),
            LossKind::Cvar(alpha) => 2.0 * self.size() / alpha,
            // The range of `exp(−η C)`, over its least value.
            LossKind::Gibbs(eta) => {
                let [lowest, highest] = self.cost.bounds();
                2.0 * (eta * (highest - lowest)).exp_m1().min(MAX_MAGNITUDE)
            }
        }
    }
}

impl From<&Cost> for Loss {
    fn from(cost: &Cost) -> Self {
        Self::expectation(cost)
    }
}
