//! What a run or a design found, as data. Text, JSON, Python and figures only show it.
//!
//! ```
//! use lpqaoa::problems::{Graph, maxcut};
//! use lpqaoa::report::{Request, RunReport};
//!
//! let run = lpqaoa::train::run(&maxcut::protocol(&Graph::ring(6)?, 3)?, &Default::default())?;
//! let likeliest = RunReport::new(&run, Request::default()).most_likely?;
//! assert_eq!(likeliest[0].outcome.bitstring, "101010");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod design;
mod distribution;
mod on_demand;
mod outcome;
mod run;

pub use design::{Candidate, DesignReport, Measure, Price};
pub(crate) use distribution::Distribution;
pub use on_demand::{approximation_ratio, state_after};
pub use outcome::Outcome;
pub use run::{Feasibility, Headroom, Likely, Request, RunReport};

use crate::sim::{Measurement, SimError};

/// A value, or the reason that there is none.
pub type Found<T> = Result<T, Omission>;

/// Why a report lacks a value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Omission {
    /// The simulator cannot find it.
    #[error(transparent)]
    OutOfReach(#[from] SimError),
    /// It was not asked for, and would take these seconds of one core.
    #[error(
        "it would take about {0:.0} s of one core, which is more than the run has; ask for a complete report"
    )]
    TooDear(f64),
    /// The run has let go of the state.
    #[error("the stage's output was not kept")]
    NotKept,
}

/// The seconds of one core that are left for what was not asked for.
struct Budget(f64);

impl Budget {
    fn spend<T>(&mut self, measurement: Result<Measurement<T>, SimError>) -> Found<T> {
        let Measurement { seconds, take } = measurement?;
        if seconds > self.0 {
            return Err(Omission::TooDear(seconds.ceil()));
        }
        self.0 -= seconds;
        Ok(take()?)
    }
}
