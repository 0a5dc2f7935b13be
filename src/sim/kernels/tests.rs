//! The kernels alone, on random shapes, against the mixers' definitions.

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::layouts::rows::RowLayout;
use super::{Axis, Flip, Geometry, Propagator, Real, Simd, SparseMatrix, Table, unit_circle};
use crate::model::Angles;

fn shape(random: &mut Pcg64, states: usize) -> Vec<Axis> {
    let (mut axes, kind) = (Vec::new(), random.random_range(0..5));
    if kind == 0 {
        let size = states.ilog2() as usize + 1;
        return vec![Axis::Block { size, ones: size / 2 }];
    }
    while axes.iter().map(|axis: &Axis| axis.dimension()).product::<usize>() < states {
        let size = random.random_range(2..7);
        axes.push(match random.random_range(0..5) {
            _ if kind == 1 => Axis::Qubit,
            0 => Axis::Qubit,
            1 => Axis::Clique { count: size },
            2 => Axis::Interchangeable { count: size },
            _ => Axis::Block { size, ones: random.random_range(0..=size) },
        });
    }
    axes
}

/// The entries of an axis's mixer in one row.
fn couplings(axis: Axis) -> Vec<Vec<(usize, f64)>> {
    let count = axis.dimension();
    let words: Vec<usize> = match axis {
        Axis::Block { size, ones } => {
            (0..1usize << size).filter(|word| word.count_ones() as usize == ones).collect()
        }
        _ => Vec::new(),
    };
    let row = |a: usize| match axis {
        Axis::Qubit | Axis::Clique { .. } => {
            (0..count).filter(|&b| b != a).map(|b| (b, 1.0)).collect()
        }
        Axis::Interchangeable { count: n } => {
            let near = (0..count).filter(|b| b.abs_diff(a) == 1);
            near.map(|b| (b, ((a.max(b) * (n - a.min(b))) as f64).sqrt())).collect()
        }
        Axis::Block { size, .. } => {
            let moved = (0..size).flat_map(|i| (0..i).map(move |j| 1 << i | 1 << j));
            moved
                .filter_map(|pair: usize| {
                    Some((words.binary_search(&(words[a] ^ pair)).ok()?, 1.0))
                })
                .collect()
        }
    };
    (0..count).map(row).collect()
}

/// A layer at `β = 0` gives the phase and, as its derivative, the mixer itself. Two layers with opposite
/// `β` then check the sweeps at a real angle. Each takes fewer than 1000 roundings an amplitude.
fn check<T: Real>(axes: &[Axis], simd: Simd, input: &[Complex64], cost: &[f64], slope: f64) {
    let read = |start: usize, values: &mut [Complex64]| {
        values.copy_from_slice(&input[start..][..values.len()])
    };
    let geometry = Geometry::<T>::new(axes, Flip::Unused, simd, &|_, _| 1.0, Some(&read));
    let propagator =
        Propagator::new(geometry, vec![Table::values(cost.to_vec())], vec![0], 0, None);
    let allowed = 1e3 * if T::IS_DOUBLE { f64::EPSILON } else { f32::EPSILON.into() };
    let (angles, mut gradient) = (Angles::new(&[0.0, 0.0], &[0.7, -0.7]).unwrap(), [0.0; 4]);
    propagator.expectation(&angles, None, Some(&mut gradient));
    assert!(
        gradient[2..].iter().all(|found| (found - slope).abs() <= allowed),
        "{gradient:?}, {slope}, {axes:?}"
    );
    let mut output = vec![Complex64::ZERO; input.len()];
    propagator.output(&Angles::new(&[0.3, 0.0], &[0.7, -0.7]).unwrap())(0, &mut output);
    let misses = output
        .iter()
        .zip(input)
        .zip(cost)
        .map(|((y, x), c)| (y - x * Complex64::cis(-0.3 * c)).norm_sqr());
    assert!(misses.sum::<f64>().sqrt() <= allowed, "{axes:?}, {simd:?}");
}

#[test]
fn sweeps_apply_their_mixers_on_one_thread_and_on_several() {
    let mut random = Pcg64::seed_from_u64(0);
    for states in [2, 9, 40, 300, 2000, 66_000].repeat(6) {
        let axes = shape(&mut random, states);
        let states: usize = axes.iter().map(|axis| axis.dimension()).product();
        let mut draw = || random.random_range(-1.0..1.0);
        let input: Vec<Complex64> =
            (0..states).map(|_| Complex64::new(draw(), draw()) / (states as f64).sqrt()).collect();
        let cost: Vec<f64> = (0..states).map(|_| draw()).collect();
        let (mut slope, mut stride) = (0.0, 1);
        for &axis in &axes {
            let rows = couplings(axis);
            for state in 0..states {
                let digit = state / stride % rows.len();
                let mixed = rows[digit]
                    .iter()
                    .map(|&(to, entry)| entry * input[state - digit * stride + to * stride]);
                slope += 2.0 * (cost[state] * input[state].conj() * mixed.sum::<Complex64>()).im;
            }
            stride *= rows.len();
        }
        for simd in Simd::available() {
            check::<f64>(&axes, simd, &input, &cost, slope);
            check::<f32>(&axes, simd, &input, &cost, slope);
        }
    }
}

/// Whole costs and angles that are powers of two have exact products, so their size may cost no accuracy.
/// The phases take 16 ε by the simulator's bound, and the input and the output one each.
#[test]
fn single_precision_phases_are_accurate_at_every_size() {
    let (axes, mut random) = ([Axis::Block { size: 6, ones: 2 }; 3], Pcg64::seed_from_u64(2));
    let mut codes = |top| (0..3375).map(|_| random.random_range(0..=top)).collect::<Vec<u16>>();
    let codes = [codes(u16::MAX), codes(9), codes(u16::MAX)];
    let table = |which: usize| match which {
        2 => Table::values(codes[2].iter().map(|&code| 3.0 * f64::from(code) - 1e5).collect()),
        _ => Table::lattice(codes[which].clone(), -1e5, 3.0),
    };
    for (simd, phases) in Simd::available()
        .into_iter()
        .flat_map(|simd| [&[0][..], &[1], &[2], &[0, 1, 2]].map(|phases| (simd, phases)))
    {
        for gamma in [-900, -20, 0, 6, 8, 10, 20, 27, 40, 300].map(|power| 2f64.powi(power)) {
            let geometry = Geometry::<f32>::new(&axes, Flip::Unused, simd, &|_, _| 1.0, None);
            let tables = (0..3).map(table).collect();
            let propagator = Propagator::new(geometry, tables, phases.to_vec(), 0, None);
            let angles = Angles::new(&vec![gamma; phases.len()], &[0.0]).unwrap();
            let mut output = vec![Complex64::ZERO; 3375];
            propagator.output(&angles)(0, &mut output);
            for (state, found) in output.into_iter().enumerate() {
                let cost = |&which: &usize| 3.0 * f64::from(codes[which][state]) - 1e5;
                let expected = Complex64::cis(-gamma * phases.iter().map(cost).sum::<f64>());
                let miss = (found - expected).norm() / f64::from(f32::EPSILON);
                assert!(miss <= 18.0, "{miss} ε at γ = {gamma}, {phases:?}, {simd:?}");
            }
        }
    }
}

/// What the passes' safety rests on.
#[test]
fn rows_lie_apart_and_inside_the_state() {
    let mut random = Pcg64::seed_from_u64(1);
    for bits in (1..25).cycle().take(240) {
        let axes = shape(&mut random, 1 << bits);
        for simd in Simd::available().into_iter().filter(|_| axes.len() > 1) {
            let layout = RowLayout::new::<f32>(&axes, Flip::Unused, simd);
            let starts = (0..layout.rows).map(|row| layout.row_start(row));
            let end = starts.fold(0, |end, start| {
                assert!(start >= end, "{axes:?}");
                start + layout.row_packs
            });
            assert!(2 * layout.lanes * end <= layout.storage());
            assert!(layout.groups.iter().all(|group| group.width <= layout.row_packs));
        }
    }
}

#[test]
fn turns_are_accurate_at_every_size() {
    for largest in [1e-300, 1.0, 1e6, 3e13, 1e100] {
        let angles: Vec<f64> = (0..203).map(|k| largest * f64::from(k).sin()).collect();
        for simd in Simd::available() {
            let mut turns = vec![Complex64::ZERO; angles.len()];
            unit_circle(simd, &angles, &mut turns);
            // Its stated 4 ε, and one for the standard library.
            assert!(
                turns
                    .iter()
                    .zip(&angles)
                    .all(|(turn, &angle)| (turn - Complex64::cis(angle)).norm()
                        <= 5.0 * f64::EPSILON)
            );
        }
    }
}

/// Small whole numbers make every sum exact.
#[test]
fn a_sparse_product_is_the_sum_over_each_row() {
    let random = &mut Pcg64::seed_from_u64(0);
    for size in 1..14 {
        let mut whole = || f64::from(random.random_range(-9..9));
        let vector = Vec::from_iter((0..size).map(|_| Complex64::new(whole(), whole())));
        let rows = Vec::from_iter((0..size).map(|_| {
            let columns = (0..random.random_range(0..6)).map(|_| random.random_range(0..size));
            Vec::from_iter(columns.map(|column| (column, f64::from(column) - 4.0)))
        }));
        let of_row = |row: &Vec<(u32, f64)>| {
            1.0 + 2.0
                * row.iter().map(|&(at, value)| value * vector[at as usize]).sum::<Complex64>()
        };
        for simd in Simd::available() {
            let first = (size as usize - 1) / 8 * 4;
            let mut sums = vec![Complex64::ONE; size as usize - first];
            SparseMatrix::new(simd, &rows).add_product(first, &mut sums, 2.0, &vector);
            assert_eq!(sums, Vec::from_iter(rows[first..].iter().map(of_row)));
        }
    }
}
