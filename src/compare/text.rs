//! A comparison in words.

use std::fmt;

use super::{Comparison, Quantity, Verdict};

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let measure = match self.quantity {
            Quantity::State => "distance up to a global phase".into(),
            Quantity::Probabilities => "total variation distance".into(),
            Quantity::Loss => format!("difference from our loss of {:?}", self.loss),
        };
        let Self { verdict, distance, tolerance, precision, .. } = self;
        let head = format!(
            "{verdict:?}: the {measure} is {distance:.2e}\ntolerance: {tolerance:.2e} ({precision:?})"
        );
        out.write_str(&head.to_lowercase())?;
        if self.verdict == Verdict::Inconclusive {
            out.write_str(
                "\nRounding could explain this, but it is too large to call a match. Give more digits,\n\
                 compute in double precision, or set a tolerance.",
            )?;
        }
        for (place, explanation) in self.explanations.iter().enumerate() {
            let opening = if place == 0 { "It would match" } else { "Or it would match" };
            write!(out, "\n\n{opening}, to {:.1e}, if in the other program", explanation.distance)?;
            for convention in &explanation.conventions {
                write!(out, "\n  {}: {convention}", convention.id())?;
            }
        }
        if self.verdict == Verdict::Mismatch && self.explanations.is_empty() {
            write!(
                out,
                "\n\nNone of {} variants with other conventions explains it. To find the cause, run\n\
                 the other program on the cases of `lpqaoa vectors`.",
                self.variants_tried
            )?;
        }
        match self.variants_skipped {
            0 => Ok(()),
            skipped => {
                write!(out, "\n{skipped} variants were not tried, as the protocol is large.")
            }
        }
    }
}
