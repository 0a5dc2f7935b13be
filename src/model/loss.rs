//! What a stage minimizes.

use super::{Cost, ModelError};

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
}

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

    /// The same kind of loss on another cost.
    pub(crate) fn on(&self, cost: Cost) -> Self {
        Self { cost, kind: self.kind }
    }

    /// A bound on the size of the observable whose mean is taken.
    pub(crate) fn size(&self) -> f64 {
        match self.kind {
            LossKind::Expectation | LossKind::Cvar(_) => self.cost.size(),
            LossKind::Infeasibility => 1.0,
        }
    }
}

impl From<&Cost> for Loss {
    fn from(cost: &Cost) -> Self {
        Self::expectation(cost)
    }
}
