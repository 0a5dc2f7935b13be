//! What is known of a state before its amplitudes are, which is all that a plan may rely on.

use std::sync::Arc;

use crate::model::{Initial, Observable, Space};
use crate::sim::levels::{Census, LevelCode};
use crate::sim::reduce::symmetry::Symmetry;
use crate::sim::settings::FEW_STATES;

#[derive(Clone, Default)]
pub struct Structure {
    pub symmetry: Symmetry,
    pub is_uniform: bool,
    /// Each variable's chance of being 1, if this is the product state that they define.
    pub chances: Option<Arc<[f64]>>,
    /// The sets of factors over which its base is a product, if it is one. Two states have the same base
    /// only if they share this pointer.
    pub groups: Arc<Option<Vec<u128>>>,
    /// The census of the levels on which the base is rescaled, if it is.
    pub census: Option<Census>,
    /// On a grid, the multiplier is a sum of waves whose frequencies span at most this much.
    pub bandwidth: f64,
}

impl Structure {
    pub fn of_initial(space: &Space, initial: &Initial) -> Self {
        let chances = initial.chances(space);
        let symmetry = chances.as_ref().map(|chances| Symmetry::of_product(space, chances));
        let is_small = space.factors().iter().all(|factor| factor.dimension() <= 1 << 20);
        let groups = (chances.is_some() && is_small)
            .then(|| (0..space.factors().len()).map(|factor| 1 << factor).collect());
        Self {
            symmetry: symmetry.unwrap_or_default(),
            is_uniform: *initial == Initial::default(),
            chances,
            groups: Arc::new(groups),
            ..Self::default()
        }
    }

    /// The costs on whose levels it is rescaled.
    pub fn code(&self) -> LevelCode {
        self.census.as_ref().map(|census| census.code.clone()).unwrap_or_default()
    }

    /// Whether it is held, and can be measured, with nothing stored for each state.
    pub fn is_compact(&self) -> bool {
        self.census.is_some() || self.groups.is_some()
    }

    /// Whether a census of its base is likely to beat a visit to its amplitudes.
    pub fn prefers_census(&self, space: &Space) -> bool {
        self.census.is_some() || self.groups.is_some() && space.dimension() > FEW_STATES
    }

    /// The census that it was made from, if that found these weights, and these moments if any are wanted.
    pub fn known(&self, code: &LevelCode, observable: Option<&Observable>) -> Option<&Census> {
        self.census.as_ref().filter(|own| {
            own.code.is_like(code)
                && match (observable, &own.observable) {
                    (Some(Observable::Value(a)), Some(Observable::Value(b))) => {
                        a.differs_by_constant(b)
                    }
                    (wanted, _) => wanted.is_none(),
                }
        })
    }

    /// A census of its base: its own if that is the same one, and otherwise a sketch.
    pub fn census_of(
        &self,
        space: &Space,
        code: LevelCode,
        observable: Option<Observable>,
    ) -> Census {
        let own = self.known(&code, observable.as_ref());
        match own.filter(|own| own.observable.is_some() == observable.is_some()) {
            Some(own) => own.on(code.grid()),
            None => Census::sketch(space, self.groups.as_deref(), code, observable),
        }
    }
}
