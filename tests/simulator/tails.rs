//! A projector stage's CVaR on quadrature nodes, against the reference engine.

use lpqaoa::model::{Angles, Cost, Loss, Mixer, Space, Stage};
use lpqaoa::sim::{Engine, Reduction, Settings, Simulator, State};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::{fixed_stage, spin_glass};

#[test]
fn every_fraction_at_any_scale_agrees_within_the_stated_bounds() {
    let random = &mut Pcg64::seed_from_u64(0);
    let (real, whole) = (spin_glass(11, true, true), spin_glass(11, true, false));
    let uniform = State::uniform(&Space::qubits(11).unwrap()).unwrap();
    let first = fixed_stage(Mixer::X, &real, &[0.4], &[-0.3]);
    let mixed = Simulator::new(&first, &uniform, Settings::default()).unwrap();
    let mixed = mixed.state(&first.starts()[0]).unwrap();
    for case in 0..120 {
        let scale: f64 = *[1.0, 1.0, 1e-100, 1e30].choose(random).unwrap();
        let phase = Cost::sum([(scale, &real)]).unwrap();
        // A loss with few values has its quantile among many tied levels.
        let ranked = Cost::sum([(scale, [&real, &whole][case % 2])]).unwrap();
        let alpha = [1.0, 0.999, 0.5, 0.1, 0.01, 1e-3, 1e-7, 1e-300].choose(random).unwrap();
        let depth = random.random_range(1..6);
        let mut draw =
            |unit: f64| Vec::from_iter((0..depth).map(|_| unit * random.random_range(-1.0..1.0)));
        let angles = Angles::new(&draw(0.5 / scale), &draw(3.0)).unwrap();
        let loss = Loss::cvar(&ranked, *alpha).unwrap();
        let stage = Stage::new(Mixer::Projector, [&phase], loss, depth).unwrap();
        let (input, reference) =
            [(&uniform, &uniform), (&mixed, &mixed), (&mixed, &uniform)][case % 3];
        let [fast, slow] = [Engine::Auto, Engine::Dense].map(|engine| {
            let settings = Settings::default().with_engine(engine);
            Simulator::with_reference(&stage, input, reference, settings).unwrap()
        });
        assert_eq!(fast.reduction(&angles).unwrap().0, Reduction::Quadrature);
        let [ours, theirs] = [&fast, &slow].map(|own| own.evaluate(&angles).unwrap());
        let allowed = fast.loss_error(&angles).unwrap() + slow.loss_error(&angles).unwrap();
        // Those bounds grow as 1 / α, and the error must not. The nodes lose at most 16 ε (1 + 2 depth)² of
        // up to 1,024 α, times a range below 66: 3e-8.
        assert!((ours.loss() - theirs.loss()).abs() <= allowed.min(3e-8 * scale), "case {case}");
        assert_eq!(ours.loss(), fast.loss(&angles).unwrap());
        let errors = [&fast, &slow].map(|own| own.gradient_errors(&angles).unwrap());
        for (place, (a, b)) in ours.gradient().iter().zip(theirs.gradient()).enumerate() {
            assert!((a - b).abs() <= errors[0][place] + errors[1][place], "case {case}: {a} {b}");
        }
    }
}
