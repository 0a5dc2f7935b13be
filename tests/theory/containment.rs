//! Every public bound contains the exact result, at scales from the subnormals to the overflow limit.

use dashu_base::Abs;
use lpqaoa::claims::{Claim, ClaimError, Trial, Verifier};
use lpqaoa::numerics::*;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{EPS, decimal, exactly, seeded};

const TINY: f64 = 5e-324;

fn power(exponent: i32) -> f64 {
    2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// Exponents crowd at both ends of the range, and where squares leave it.
fn exponent(highest: i32) -> impl Strategy<Value = i32> + Clone {
    prop_oneof![-1074..=highest, -1074..-960, -560..-480, -3..3, highest - 4..=highest]
}

fn number(highest: i32) -> impl Strategy<Value = f64> + Clone {
    let size = prop_oneof![1 => Just(0.0), 2 => Just(1.0), 8 => -1.99..1.99f64];
    (size, exponent(highest)).prop_map(|(size, exponent)| size * power(exponent))
}

fn ball() -> impl Strategy<Value = Estimate> {
    let relative = prop_oneof![Just(0.0), 0.0..1e-15f64, 0.0..1.5f64];
    (number(1023), relative, number(1023), 0..4u8).prop_map(|(value, relative, any, kind)| {
        Estimate::new(value, if kind == 0 { any } else { (relative * value).min(f64::MAX) })
    })
}

fn ends(ball: Estimate) -> Option<[RBig; 2]> {
    let error = RBig::try_from(ball.error()).ok()?;
    Some([exactly(ball.value()) - &error, exactly(ball.value()) + error])
}

fn contains(ball: Estimate, exact: &RBig) -> bool {
    ends(ball).is_none_or(|[lower, upper]| lower <= *exact && *exact <= upper)
}

fn contains_root(ball: Estimate, square: &RBig) -> bool {
    ends(ball).is_none_or(|[lower, upper]| {
        lower.max(RBig::ZERO).sqr() <= *square && upper >= RBig::ZERO && *square <= upper.sqr()
    })
}

fn total(terms: impl IntoIterator<Item = RBig>) -> RBig {
    terms.into_iter().fold(RBig::ZERO, |sum, term| sum + term)
}

fn sine_squared(u: &[Complex64], v: &[Complex64]) -> RBig {
    let dot = |u: &[Complex64], v: &[Complex64], turn: Complex64| {
        total(u.iter().zip(v).map(|(u, v)| {
            exactly(u.re) * exactly((v * turn).re) + exactly(u.im) * exactly((v * turn).im)
        }))
    };
    let overlap = dot(u, v, Complex64::ONE).sqr() + dot(u, v, Complex64::I).sqr();
    RBig::ONE - overlap / (dot(u, u, Complex64::ONE) * dot(v, v, Complex64::ONE))
}

/// Two vectors that are not normalized: of any entries, or one a nudged multiple of the other.
fn pairs() -> impl Strategy<Value = [Vec<Complex64>; 2]> {
    let complex =
        |part: BoxedStrategy<f64>| (part.clone(), part).prop_map(|(a, b)| Complex64::new(a, b));
    let wild =
        (1..6usize).prop_flat_map(move |n| [(); 2].map(|_| vec(complex(number(328).boxed()), n)));
    let entries = vec([(); 2].map(|_| complex((-1.0..1.0).boxed())), 1..6);
    let near = (entries, -17.0..0.0f64, exponent(325), exponent(325), 1.0..2.0f64).prop_map(
        |(entries, digits, first, second, factor)| {
            let moved =
                |[u, w]: &[Complex64; 2]| (u + w * 10f64.powf(digits)) * factor * power(second);
            [
                entries.iter().map(|[u, _]| u * power(first)).collect(),
                entries.iter().map(moved).collect(),
            ]
        },
    );
    prop_oneof![wild, near]
        .prop_filter("zero", |pair| pair.iter().all(|v| v.iter().any(|z| *z != Complex64::ZERO)))
}

/// How many eigenvalues of a real symmetric matrix lie below `x`, or `None` at a zero pivot.
fn eigenvalues_below(matrix: &DMatrix<f64>, x: &RBig) -> Option<usize> {
    let n = matrix.nrows();
    let entry = |i, j| exactly(matrix[(i, j)]) - if i == j { x.clone() } else { RBig::ZERO };
    let mut rows: Vec<Vec<RBig>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    for k in 0..n {
        let pivot = Some(rows[k].clone()).filter(|row| !row[k].is_zero())?;
        for row in &mut rows[k + 1..] {
            let factor = &row[k] / &pivot[k];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= &factor * above);
        }
    }
    Some((0..n).filter(|&k| rows[k][k] < RBig::ZERO).count())
}

/// `4 sin²(x/2)` for `|x| ≤ 8`, to a relative 1e-40.
fn chord_squared(x: &RBig) -> RBig {
    let square = x.sqr();
    let terms = if square < exactly(1e-30) { 3 } else { 40 };
    (2..terms)
        .rev()
        .fold(RBig::ONE, |rest, k| RBig::ONE - rest * &square / RBig::from(2 * k * (2 * k - 1)))
        * square
}

/// Energies from 1e-30 to 1e30, close together or far apart, and up to 2⁴⁰⁰ states.
fn wide_table() -> impl Strategy<Value = LevelTable> {
    let count = || (1..8u8, prop_oneof![0..4usize, 0..70usize, 0..394usize]);
    let level = (1..10u8, -30..29i32, count(), prop_oneof![3 => Just(0), 1 => 1..25i32]);
    (count(), vec(level, 1..5)).prop_map(|(solutions, excited)| {
        let size = |(count, bits): (u8, usize)| UBig::from(count) << bits;
        let mut levels = vec![(RBig::ZERO, size((solutions.0, solutions.1 / 4)))];
        for (digit, exponent, count, closeness) in excited {
            let last = &levels[levels.len() - 1].0;
            let energy = match closeness == 0 || last.is_zero() {
                true => decimal(&format!("{digit}e{exponent}")),
                false => last * (RBig::ONE + decimal(&format!("1e-{closeness}"))),
            };
            levels.push((energy, size(count)));
        }
        LevelTable::new(levels).unwrap()
    })
}

/// Whether the root below pole `index` lies in the ball, by exact signs at its ends.
fn holds_root(table: &LevelTable, odds: &RBig, index: usize, root: Estimate) -> bool {
    let levels = table.levels();
    let is_above = |lambda: &RBig| {
        lambda >= levels[index].energy()
            || (index == 0 || lambda > levels[index - 1].energy())
                && total(levels.iter().map(|level| level.count() / (level.energy() - lambda)))
                    > odds * table.states()
    };
    ends(root).is_some_and(|[lower, upper]| !is_above(&lower) && is_above(&upper))
}

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn balls_contain_every_result_and_decide_rightly(a in ball(), b in ball()) {
        let (Some(xs), Some(ys)) = (ends(a), ends(b)) else { return Ok(()) };
        let straddles = ys[0] <= RBig::ZERO && ys[1] >= RBig::ZERO;
        prop_assert!(!straddles || (a / b).error() == f64::INFINITY);
        for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            prop_assert!(contains(a + b, &(x + y)) && contains(a - b, &(x - y)));
            prop_assert!(contains(a * b, &(x * y)) && (straddles || contains(a / b, &(x / y))));
            prop_assert!(xs[1] < RBig::ZERO || contains_root(a.sqrt(), x.max(&RBig::ZERO)));
            prop_assert!(contains(a.widened(b.error()), &(x + y - exactly(b.value()))));
            let decision = Inequality::new(a, b).decide();
            prop_assert_ne!(decision, if x <= y { Decision::Violated } else { Decision::Holds });
        }
        prop_assert!(a.agrees_with(b) || xs[1] < ys[0] || ys[1] < xs[0]);
        let [lower, upper] = xs;
        let converted = Estimate::from(&Enclosure::between(&lower / RBig::from(3), &upper / RBig::from(3)));
        prop_assert!([lower, upper].iter().all(|end| contains(converted, &(end / RBig::from(3)))));
        prop_assert!(converted.error().is_finite());
        let stretched = exactly(a.value()) * (RBig::ONE + exactly(3.0 * EPS));
        prop_assert!(contains(Estimate::rounded(a.value(), 3.0), &stretched));
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn distances_refer_to_the_vectors_as_passed([u, v] in pairs()) {
        let square = sine_squared(&u, &v);
        let [u, v] = [u, v].map(|entries| UnitVector::new(entries).unwrap());
        let (sine, chord) = (projector_distance(&u, &v).unwrap(), phase_distance(&u, &v).unwrap());
        prop_assert!(contains_root(sine, &square));
        // sin²θ = d² (1 − d²/4) rises with d up to √2, where it reaches 1.
        let [lower, upper] = ends(chord).unwrap().map(|d| d.max(RBig::ZERO).sqr().min(RBig::from(2)));
        let to_sine = |d: RBig| &d * (RBig::ONE - &d / RBig::from(4));
        prop_assert!(to_sine(lower) <= square && square <= to_sine(upper));
        prop_assert!([sine, chord].iter().all(|d| d.error() <= EPS * d.value() + TINY));
    }

    /// For projectors the left side is exactly a chord times the right side's distance.
    #[test]
    fn duhamel_refers_to_the_rays_behind_its_projectors([u, v] in pairs(), beta in number(2)) {
        let square = sine_squared(&u, &v);
        let [r, s] = [u, v].map(|entries| Hermitian::complement(&UnitVector::new(entries).unwrap()));
        let sides = duhamel_factor(&r, &s, beta).unwrap();
        prop_assert!(contains_root(sides.left(), &(chord_squared(&exactly(beta)) * &square)));
        prop_assert!(contains_root(sides.right(), &(exactly(beta).sqr() * &square)));
        // Each of three evolutions is good to 30 n² ε (1 + β), and each projector to 600 ε².
        let allowed = 2e4 * EPS * sides.right().value() + 2e3 * EPS * EPS * beta.abs() + 1e5 * TINY;
        prop_assert!(sides.left().error() <= allowed && sides.right().error() <= allowed);
        let values = r.eigenvalues();
        prop_assert!(values.iter().enumerate().all(|(k, &value)| contains(value, &RBig::from(k.min(1)))));
    }

    /// Multiples of one Pauli matrix commute, so the difference is a chord of the summed angle.
    #[test]
    fn duhamel_holds_its_bounds_at_any_scale(a in number(328), nudge in -1e-9..1e-9f64, betas in vec(number(328), 1..4)) {
        let pauli = |x: f64| Hermitian::new(DMatrix::from_row_slice(2, 2, &[0.0, x, x, 0.0].map(Complex64::from))).unwrap();
        let b = a * (1.0 + nudge);
        let sides = duhamel_layers(&pauli(a), &pauli(b), &pauli(1.0), &vec![0.3; betas.len()], &betas).unwrap();
        let change = (exactly(a) - exactly(b)).abs();
        prop_assert!(contains(sides.right(), &(&change * total(betas.iter().map(|beta| exactly(beta.abs()))))));
        let angle = change * total(betas.iter().copied().map(exactly));
        match angle.clone().abs() <= RBig::from(8) {
            true => prop_assert!(contains_root(sides.left(), &chord_squared(&angle))),
            false => prop_assert_ne!(sides.decide(), Decision::Violated),
        }
    }

    #[test]
    fn eigenvalues_lie_where_exact_signs_put_them(
        entries in prop_oneof![
            vec(number(328), 16),
            (vec(-1.0..1.0f64, 16), exponent(328)).prop_map(|(entries, k)| entries.iter().map(|x| x * power(k)).collect()),
        ],
        n in 1..5usize,
    ) {
        let matrix = DMatrix::from_fn(n, n, |i, j| entries[4 * i.min(j) + i.max(j)]);
        let operator = Hermitian::new(matrix.map(Complex64::from)).unwrap();
        for (k, value) in operator.eigenvalues().into_iter().enumerate() {
            // The ends move outward by less than any double, to miss the zero pivots.
            let ([lower, upper], hair) = (ends(value).unwrap(), exactly(TINY).sqr());
            prop_assert!(eigenvalues_below(&matrix, &(lower - &hair)).unwrap() <= k);
            prop_assert!(eigenvalues_below(&matrix, &(upper + hair)).unwrap() > k);
            prop_assert_eq!(value.error(), operator.norm().error());
        }
    }

    #[test]
    fn grover_moments_hold_their_bounds(entries in vec((number(328), number(328)), 1..6), scale in exponent(328), is_even in any::<bool>()) {
        let cost = |k: usize| if is_even { (k * k) as f64 / 7.0 * power(scale) } else { entries[k].0 };
        let costs: Vec<f64> = (0..entries.len()).map(cost).collect();
        let amplitudes: Vec<f64> = entries.iter().map(|entry| entry.1).collect();
        let Ok(reference) = UnitVector::from_real(&amplitudes) else { return Ok(()) };
        let touched = costs.iter().zip(&amplitudes).filter(|(_, a)| **a != 0.0);
        let levels: std::collections::BTreeSet<RBig> = touched.map(|(&cost, _)| exactly(cost)).collect();
        let moments = GroverMoments::new(&costs, &reference).unwrap();
        let holds = |levels: &[RBig]| {
            let d = levels.len();
            let mean = total(levels.iter().cloned()) / RBig::from(d);
            let variance = total(levels.iter().map(|level| (level - &mean).sqr())) / RBig::from(d * (d + 1));
            contains(moments.mean(), &mean) && contains(moments.variance(), &variance)
        };
        // Costs within 32 ε of the largest may be one level.
        let tie = exactly(32.0 * EPS) * exactly(costs.iter().fold(0.0, |top, cost| cost.abs().max(top)));
        let distinct = Vec::from_iter(levels);
        let tied = Vec::from_iter(distinct.chunk_by(|a, b| b - a <= tie).map(|level| level[0].clone()));
        prop_assert!(holds(&distinct) || holds(&tied));
    }

    #[test]
    fn a_printed_ball_contains_the_ball(ball in ball()) {
        let text = ball.to_string();
        let (center, radius) = text.split_once(" ± ").unwrap();
        for end in ends(ball).unwrap() {
            prop_assert!((end - decimal(center)).abs() <= decimal(radius), "{}", text);
        }
    }

    #[test]
    fn budgets_and_recurrences_hold_their_bounds(pairs in vec((number(328), number(328)), 0..6), beta in number(2)) {
        let angles: Vec<f64> = pairs.iter().map(|pair| pair.0).collect();
        let sizes = total(angles.iter().map(|angle| exactly(angle.abs())));
        prop_assert!(contains(Amplification::Angles.budget(&angles).unwrap(), &sizes));
        prop_assert!(contains_root(Amplification::Chords.budget(&[beta]).unwrap(), &chord_squared(&exactly(beta))));
        let stage = |&(e, b): &(f64, f64)| StageBudget::new(Estimate::exact(e.abs()), Estimate::exact(b.abs())).unwrap();
        let (stages, mut exact) = (pairs.iter().map(stage).collect::<Vec<_>>(), RBig::ZERO);
        for ((e, b), bound) in pairs.iter().zip(recurrence_bounds(&stages)) {
            exact = (RBig::ONE + exactly(b.abs())) * exact + exactly(e.abs());
            prop_assert!(contains(bound, &exact));
        }
        prop_assert!(contains(product_bound(&stages), &exact));
    }
}

proptest! {
    #![proptest_config(seeded(2500))]

    #[test]
    fn secular_roots_hold_their_bound_over_the_whole_domain(table in wide_table(), digits in -99.0..99.0f64, form in 0..4u8) {
        let a1 = total(table.levels()[1..].iter().map(|level| level.count() / level.energy())) / table.states();
        let (size, rounded) = (10f64.powf(digits), a1.to_f64().value());
        let detuned = |eta: f64| (Position::Detuning(eta), &a1 + exactly(eta));
        let (position, odds) = match form {
            0 => detuned(size),
            1 => detuned(0.99 * rounded * size.min(size.recip()).copysign(digits)),
            2 => detuned(-rounded * (1.0 - 10f64.powf(-digits.abs() / 7.0))),
            _ => {
                let s = (size / (1.0 + size)).min(1.0 - EPS);
                (Position::Schedule(s), exactly(s) / (RBig::ONE - exactly(s)))
            }
        };
        let solver = SecularSolver::new(&table).unwrap();
        let Ok(roots) = solver.roots(position) else {
            prop_assert!(odds < decimal("1e-100"));
            return Ok(());
        };
        for (index, root) in roots.enumerate() {
            prop_assert!(holds_root(&table, &odds, index, root), "root {} of {} at {:?}: {}", index, table, position, root);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(150) })]

    #[test]
    fn the_search_finds_the_certified_minimum_over_the_whole_domain(table in wide_table()) {
        let found = SecularSolver::new(&table).unwrap().minimum_gap().gap;
        let bound = Estimate::rounded(found, (4 * table.levels().len() + 32) as f64);
        let certified = CertifiedGap::new(&table, 56);
        prop_assert!(bound.agrees_with(certified.gap().into()), "{}: {} against {}", table, bound, certified.gap());
    }
}

#[test]
fn the_inputs_that_once_broke_a_bound_have_their_right_values() {
    let ray = |entries: &[f64]| UnitVector::from_real(entries).unwrap();
    let distance = |u: &[f64], v: &[f64]| phase_distance(&ray(u), &ray(v)).unwrap();
    assert_eq!(distance(&[1.0, 2.0, 3.0], &[5.0, 10.0, 15.0]), Estimate::exact(0.0));
    assert!(
        distance(&[1.0, 1.0], &[1.0, 1.0 + EPS]).agrees_with(Estimate::rounded(0.5 * EPS, 1.0))
    );
    let square = Estimate::exact(1e-200) * Estimate::exact(1e-200);
    assert_eq!(Inequality::new(square, Estimate::exact(0.0)).decide(), Decision::TooClose);
    let faint = GroverMoments::new(&[0.0, 1e-170], &ray(&[1.0, 1.0])).unwrap();
    assert!(contains(faint.variance(), &decimal("8.33e-342")));
    let lopsided = GroverMoments::new(&[0.0, 1.0], &ray(&[1e100, 1e-250])).unwrap();
    assert!(lopsided.mean().contains(0.5) && lopsided.variance().contains(1.0 / 12.0));

    // The expected values have eleven digits.
    let is_near = |found: f64, expected: f64| (found / expected - 1.0).abs() < 1e-10;
    let solver = |energy: &str, bits: usize| {
        let levels = [(RBig::ZERO, UBig::ONE), (decimal(energy), (UBig::ONE << bits) - 1u8)];
        SecularSolver::new(&LevelTable::new(levels).unwrap()).unwrap()
    };
    let root = |solver: SecularSolver, position, index| {
        solver.roots(position).unwrap().nth(index).unwrap().value()
    };
    assert!(is_near(root(solver("1", 64), Position::Detuning(1e20), 0), -5.4210108624e-40));
    assert!(is_near(root(solver("1e-18", 54), Position::Schedule(0.5), 1), 5.5511151231e-35));
    assert!(is_near(solver("1e-18", 54).minimum_gap().gap, 1.4901161194e-26));
}

#[test]
fn a_vectors_error_reaches_every_later_bound() {
    let [u, v] = [[1.0, 0.0], [1.0, 1e-3]].map(|entries| UnitVector::from_real(&entries).unwrap());
    let (vague, zero) = (v.widened(1.1e-3), RBig::ZERO);
    assert!(contains(phase_distance(&u, &vague).unwrap(), &zero));
    assert!(contains(projector_distance(&vague, &u).unwrap(), &zero));
    let sides =
        duhamel_factor(&Hermitian::projector(&u), &Hermitian::projector(&vague), 1.0).unwrap();
    assert!(contains(sides.left(), &zero) && contains(sides.right(), &zero));
    let moments = GroverMoments::new(&[0.0, 1.0], &vague).unwrap();
    assert!(contains(moments.mean(), &zero) && contains(moments.variance(), &zero));
}

#[test]
fn a_printed_ball_has_no_digit_beyond_its_radius() {
    let balls = [
        (1.0, 0.251),
        (1.0, 0.991),
        (0.1, 0.0),
        (-1.23456789, 1e-3),
        (0.73, 8e7),
        (3.0, f64::INFINITY),
    ];
    assert_eq!(
        balls.map(|(value, error)| Estimate::new(value, error).to_string()),
        ["1 ± 0.26", "1 ± 1", "0.1 ± 5.6e-18", "-1.2346 ± 0.0011", "0 ± 8.1e7", "0 ± inf"]
    );
}

#[test]
fn an_undefined_value_has_no_bound() {
    let root = Estimate::new(-4.0, 3.9).sqrt();
    for unknown in [root, root * 0.0, 0.0 * root, 0.0 / root, root - root, root.abs().sqrt()] {
        assert_eq!(unknown.error(), f64::INFINITY);
    }
    assert_eq!(Inequality::new(root, Estimate::exact(1.0)).decide(), Decision::TooClose);
}

#[test]
fn costs_that_differ_by_the_rounding_of_their_sums_are_one_level() {
    let uniform = UnitVector::from_real(&[1.0; 8]).unwrap();
    // The cuts of a path with the weights 0.1, 0.2 and 0.3, and its Ising energies, which pass through 0.
    for (values, variance) in [([0.0, 1.0], "0.005"), ([1.0, -1.0], "0.02")] {
        let cost =
            |word: usize| (0..3).map(|edge| [0.1, 0.2, 0.3][edge] * values[word >> edge & 1]).sum();
        let moments = GroverMoments::new(&Vec::from_iter((0..8).map(cost)), &uniform).unwrap();
        assert_eq!(moments.levels().len(), 7);
        assert!(
            contains(moments.variance(), &decimal(variance)) && moments.variance().error() < 1e-15
        );
    }
}

#[test]
fn an_amplitude_at_the_size_of_rounding_leaves_its_level_open() {
    let reference = UnitVector::from_real(&[1.0, 1.0, std::f64::consts::FRAC_PI_2.cos()]).unwrap();
    let moments = GroverMoments::new(&[0.0, 1.0, 5.0], &reference).unwrap();
    assert_eq!((moments.levels(), moments.variance().value()), (&[0.0, 1.0][..], 1.0 / 12.0));
    assert!(moments.mean().contains(2.0) && moments.variance().contains(14.0 / 12.0));
}

/// The paper's Lemmas S3.1 and S3.2, where they are tightest.
fn true_bounds(trial: &mut Trial) -> Result<(), ClaimError> {
    let (dimension, layers) = (trial.integer("dimension", 2..=4), trial.integer("layers", 1..=2));
    let angle = trial.magnitude("angle", 1e-17..=1e-6);
    let u = trial.state("u", dimension)?;
    let v = trial.state_near("v", &u, angle)?;
    let cost = trial.hermitian("cost", dimension)?;
    let gamma = trial.reals("gamma", layers, -1.0..=1.0);
    let largest = trial.magnitude("largest beta", 1e-9..=0.01);
    let beta = trial.reals("beta", layers, 0.0..=largest);
    let mixers = [&u, &v].map(Hermitian::complement);
    let change = duhamel_layers(&mixers[0], &mixers[1], &cost, &gamma, &beta)?.left();
    let (sine, budget) = (projector_distance(&u, &v)?, Amplification::Angles.budget(&beta)?);
    trial.at_most("Duhamel", change, budget * sine);
    trial.at_most("the projectors", sine, phase_distance(&u, &v)?);
    Ok(())
}

#[test]
fn the_papers_true_bounds_are_never_violated_at_the_smallest_angles() {
    let claim = Claim::new("true-bounds", "‖U(R) − U(R′)‖ ≤ (Σ |β|) ‖R − R′‖", true_bounds);
    let report = &Verifier::new().cases(100_000).run(&[claim]).unwrap().claims[0];
    assert_eq!((report.cases, report.violations), (100_000, 0), "{:?}", report.counterexample);
}
