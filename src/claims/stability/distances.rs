//! The phase distance is a metric, and it bounds the distance between projectors.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::precise::{PreciseState, enclose};
use crate::claims::engine::{Entry, toward};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::summation::norm;
use crate::numerics::{Complex64, Decision, EPS, Estimate, Hermitian, Inequality, UnitVector};
use crate::numerics::{phase_distance, projector_distance};

pub fn projector_claim() -> Claim {
    Entry {
        id: "projector-distance",
        statement: "`‖|u⟩⟨u| − |v⟩⟨v|‖ = √(1 − |⟨u|v⟩|²) ≤ d(u, v)`",
        place: "Lemma S3.1",
        method: "The norm from a dense eigensolver and both formulas at 512 bits, against the \
                 library's distances, for rays from 1e-14 apart to orthogonal.",
        twin: Some("the bound is 0.97 d"),
        status: Status::Proved,
    }
    .checked_by(check_projectors)
}

fn check_projectors(trial: &mut Trial) -> Result<(), ClaimError> {
    let dimension = trial.integer("dimension", 2..=12);
    let u = trial.state("u", dimension)?;
    let angle = draw_angle(trial);
    let v = trial.state_near("v", &u, angle)?;
    compare_projectors(trial, &u, &v)
}

fn compare_projectors(trial: &mut Trial, u: &UnitVector, v: &UnitVector) -> Result<(), ClaimError> {
    let (sine, distance) = (projector_distance(u, v)?, phase_distance(u, v)?);

    let difference = Hermitian::projector(u).matrix() - Hermitian::projector(v).matrix();
    // Each projector is within 10 ε, and the subtraction adds one.
    trial.equal(
        "the dense norm and the formula",
        Hermitian::new(difference)?.norm().widened(21.0 * EPS),
        sine,
    );

    let (u, v) = (PreciseState::new(u), PreciseState::new(v));
    let precise = [u.projector_distance(&v), u.phase_distance(&v)];
    for (fast, precise) in [sine, distance].into_iter().zip(&precise) {
        trial.confirm(
            "a distance in doubles and at 512 bits",
            fast,
            Estimate::rounded(precise.to_f64(), 1.0),
        )?;
    }

    let (what, factor) = ("‖P − Q‖ ≤ d", Estimate::exact(trial.stated(1.0, 0.97)));
    // The slack is only d³ / 8, so doubles give out below d = 1e-6.
    if Inequality::new(sine, factor * distance).decide() == Decision::TooClose {
        trial.rechecked();
        trial.enclosed_at_most(what, &precise[0], &(&enclose(factor) * &precise[1]));
    } else {
        trial.at_most(what, sine, factor * distance);
    }
    Ok(())
}

pub fn metric_claim() -> Claim {
    Entry {
        id: "phase-metric",
        statement: "`d(u, v) = min over t of ‖u − exp(it) v‖` is a metric on rays",
        place: "Section S3, the definition of d",
        method: "Symmetry, zero exactly on a ray, the minimum against direct subtraction, and the \
                 triangle inequality on triples that are nearly on a geodesic.",
        twin: Some("the triangle inequality holds with a factor of 0.97"),
        status: Status::Proved,
    }
    .checked_by(check_metric)
}

fn check_metric(trial: &mut Trial) -> Result<(), ClaimError> {
    let dimension = trial.integer("dimension", 2..=12);
    let u = trial.state("u", dimension)?;
    let angle = draw_angle(trial);
    let w = trial.state_near("w", &u, angle)?;
    let on_the_way = toward(&u, &w, angle * trial.uniform(0.1..=0.9))?;
    let detour = angle * trial.magnitude("detour", 1e-4..=1.0);
    let v = trial.state_near("v", &on_the_way, detour)?;

    let direct = phase_distance(&u, &w)?;
    trial.equal("d(u, w) = d(w, u)", direct, phase_distance(&w, &u)?);
    trial.bounded("different rays are apart", Estimate::exact(0.5 * angle), direct);
    let same_ray =
        UnitVector::new(u.amplitudes().iter().map(|amplitude| amplitude * Complex64::I))?;
    // Only a rescaling could move the ray, and by at most ε.
    trial.equal("d(u, iu) = 0", phase_distance(&u, &same_ray)?, Estimate::new(0.0, EPS));

    // 4 ε for each norm, 3 ε for the phase, and 5 ε for the product, difference and length.
    let at_phase = |t: f64| {
        let pairs = u.amplitudes().iter().zip(w.amplitudes());
        let difference: Vec<Complex64> = pairs.map(|(u, w)| u - Complex64::cis(t) * w).collect();
        Estimate::new(norm(&difference), 16.0 * EPS)
    };
    let best = w.overlap(&u)?.arg();
    trial.equal("d is attained", direct, at_phase(best));
    let other = best + trial.real("another phase", 0.01..=TAU - 0.01);
    trial.bounded("no phase does better", direct, at_phase(other));
    compare_triangle(trial, [&u, &v, &w])
}

fn compare_triangle(trial: &mut Trial, [u, v, w]: [&UnitVector; 3]) -> Result<(), ClaimError> {
    let (what, factor) = ("d(u, w) ≤ d(u, v) + d(v, w)", Estimate::exact(trial.stated(1.0, 0.97)));
    let direct = phase_distance(u, w)?;
    let via = factor * (phase_distance(u, v)? + phase_distance(v, w)?);
    if Inequality::new(direct, via).decide() == Decision::TooClose {
        trial.rechecked();
        let [u, v, w] = [u, v, w].map(PreciseState::new);
        let via = &enclose(factor) * &(&u.phase_distance(&v) + &v.phase_distance(&w));
        trial.enclosed_at_most(what, &u.phase_distance(&w), &via);
    } else {
        trial.at_most(what, direct, via);
    }
    Ok(())
}

fn draw_angle(trial: &mut Trial) -> f64 {
    if trial.one_in(3) {
        trial.real("angle", 0.1..=FRAC_PI_2)
    } else {
        trial.magnitude("angle", 1e-14..=1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::{ClaimReport, Verdict};

    /// On a geodesic, both inequalities have a relative slack of the order of the squared angle.
    #[test]
    fn what_doubles_cannot_decide_is_decided_at_512_bits() {
        for (slope, rechecks) in [(1e-3, 0), (1e-9, 1)] {
            let ray = move |steps: f64| UnitVector::from_real(&[1.0, steps * slope]).unwrap();
            for report in [
                ClaimReport::of(1, move |trial| compare_projectors(trial, &ray(0.0), &ray(1.0))),
                ClaimReport::of(1, move |trial| {
                    compare_triangle(trial, [&ray(0.0), &ray(1.0), &ray(3.0)])
                }),
            ] {
                assert_eq!((report.verdict, report.rechecked), (Verdict::Holds, rechecks));
                assert!(1.0 - report.tightness.unwrap() <= slope * slope + EPS);
            }
        }
    }
}
