//! What the public generators promise.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use lpqaoa::claims::{Claim, ClaimError, Trial, Verifier};
use lpqaoa::numerics::{Estimate, UBig, projector_distance};

/// The values that `draw` gives over 400 cases.
fn draws<T: Send + 'static>(draw: fn(&mut Trial) -> Result<T, ClaimError>) -> Vec<T> {
    let values = Arc::new(Mutex::new(Vec::new()));
    let sink = values.clone();
    let claim = Claim::new("draws", "", move |trial| {
        let value = draw(trial)?;
        sink.lock().unwrap().push(value);
        trial.identical("", 0, 0);
        Ok(())
    });
    assert!(Verifier::new().cases(400).run(&[claim]).unwrap().holds());
    std::mem::take(&mut values.lock().unwrap())
}

/// Whether each quarter of `[0, 1]` holds a quarter of 400 values, within five deviations.
fn is_uniform(values: &[f64]) -> bool {
    let in_quarter = |k: f64| values.iter().filter(|&&x| (4.0 * x).floor() == k).count();
    let counts = [0.0, 1.0, 2.0, 3.0].map(in_quarter);
    counts.iter().sum::<usize>() == 400 && counts.iter().all(|count| (57..143).contains(count))
}

#[test]
fn numbers_fill_their_ranges() {
    let integers = BTreeSet::from_iter(draws(|trial| Ok(trial.integer("", 3..=7))));
    assert!(integers.into_iter().eq(3..=7));
    assert!(is_uniform(&draws(|trial| Ok((trial.real("", 2.0..=5.0) - 2.0) / 3.0))));
    assert!(is_uniform(&draws(|trial| Ok(
        trial.magnitude("", 1e-8..=1e-2).log10() / 6.0 + 4.0 / 3.0
    ))));
}

#[test]
fn states_are_haar_random_and_nearby_states_are_at_their_angle() {
    // On a qubit, the probability of one outcome is uniform.
    assert!(is_uniform(&draws(|trial| Ok(trial.state("", 2)?.amplitudes()[0].norm_sqr()))));
    let phases = draws(|trial| {
        let (u, angle) = (trial.state("", 3)?, trial.magnitude("", 1e-12..=1.5));
        let v = trial.state_near("", &u, angle)?;
        // Each of the four roundings of the vector moves its ray by at most ε.
        assert!(
            projector_distance(&u, &v)?
                .agrees_with(Estimate::rounded(angle.sin(), 8.0).widened(4.0 * f64::EPSILON))
        );
        Ok(u.overlap(&v)?.arg() / std::f64::consts::TAU + 0.5)
    });
    assert!(is_uniform(&phases));
}

#[test]
fn operators_have_a_norm_of_about_one() {
    let norms = draws(|trial| Ok(trial.hermitian("", 6)?.norm().value()));
    assert!(norms.iter().all(|norm| (0.4..1.6).contains(norm)));
}

#[test]
fn tables_cover_their_sizes_and_stay_within_them() {
    let tables = draws(|trial| trial.levels("", 3, 40));
    let lengths = BTreeSet::from_iter(tables.iter().map(|table| table.levels().len()));
    assert!(
        lengths.into_iter().eq(2..=8)
            && tables.iter().all(|table| *table.solutions() == UBig::from(3u8))
    );
    let others = || tables.iter().map(|table| table.states() - 3u8);
    assert!((UBig::ONE << 36..=UBig::ONE << 40).contains(&others().max().unwrap()));
    assert!((100..300).contains(&others().filter(|count| *count < UBig::from(256u16)).count()));
}

#[test]
fn protocols_use_every_part_of_the_file_format() {
    let texts = draws(|trial| Ok(lpqaoa::formats::protocol_to_toml(&trial.protocol("", 6)?)));
    let keys = "ones words bias bitstring amplitudes values excess cvar infeasibility reference \
                local-projector pairs ring ordered mixer_scale best";
    for key in keys.split(' ') {
        assert!(texts.iter().any(|text| text.contains(key)), "{key}");
    }
    let large = draws(|trial| Ok(trial.protocol("", 128)?.space().variables()));
    assert_eq!(large, [128; 400]);
}

#[test]
fn scales_are_ordinary_unless_extremes_are_allowed() {
    fn weights(trial: &mut Trial) -> Result<Vec<f64>, ClaimError> {
        let terms = trial.cost("", 4)?.terms().unwrap();
        Ok(terms.iter().map(|term| term.weight().abs()).collect())
    }
    // Equal terms, of which a cost draws at most eleven, may be added up.
    assert!(draws(weights).concat().iter().all(|&weight| weight <= 33.0));
    let wild = draws(|trial| {
        trial.allow_extremes();
        weights(trial)
    });
    assert!(wild.concat().iter().any(|&weight| weight > 1e29));
    let errors = draws(|trial| {
        let run = lpqaoa::train::run(&trial.protocol("", 3)?, &Default::default())?;
        Ok(run.state().error())
    });
    assert!(errors.iter().all(|&error| error < 1e-8));
}
