//! A comparison in words.

use std::fmt;

use super::{Comparison, Fidelity, Quantity, Shots, Verdict};

impl Comparison {
    fn write_distance(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let measure = match self.quantity {
            Quantity::State => "distance up to a global phase".into(),
            Quantity::Loss => format!("difference from our loss of {:?}", self.loss),
            _ => "total variation distance".into(),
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
        Ok(())
    }

    fn write_shots(&self, shots: &Shots, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { distance, tolerance, .. } = self;
        let Shots { count, false_alarm_rate, resolution, .. } = shots;
        let verdict = format!("{:?}", self.verdict).to_lowercase();
        write!(
            out,
            "{verdict}: the surprise of {count} shots is {distance:.1}\n\
             tolerance: {tolerance:.1} (a false-alarm rate of {false_alarm_rate:e})\n\
             resolution: {resolution:.2e}"
        )?;
        if let Some((own, reversed)) = shots.fidelity.zip(shots.fidelity_bits_reversed) {
            let ball = |own: Fidelity| format!("{:.3} ± {:.3}", own.value, own.standard_error);
            write!(out, "\nfidelity: {}", ball(own))?;
            if reversed.value - own.value > 3.0 * (own.standard_error + reversed.standard_error) {
                write!(out, ", or {} with bits-reversed", ball(reversed))?;
            }
        }
        if self.verdict == Verdict::Inconclusive {
            out.write_str(
                "\nNothing is amiss, but so few shots could miss a gross error. Take more.",
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.shots {
            Some(shots) => self.write_shots(shots, out)?,
            None => self.write_distance(out)?,
        }
        for (place, explanation) in self.explanations.iter().enumerate() {
            let opening = if place == 0 { "It would match" } else { "Or it would match" };
            let left = match self.shots {
                Some(_) => format!("with a surprise of {:.1}", explanation.distance),
                None => format!("to {:.1e}", explanation.distance),
            };
            write!(out, "\n\n{opening}, {left}, if in the other program")?;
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
