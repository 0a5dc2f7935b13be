//! Prints inputs and outputs of the floating-point core as a Coq file, which compiles only if the
//! proved model gives the same bits. The argument is `balls`, `sums` or `distances`.

// The library's own source, so that its private functions are in reach.
#[allow(dead_code, unused_imports, reason = "only the proved part is called")]
#[path = "../../src/numerics/mod.rs"]
mod numerics;

mod draw;

use std::process::ExitCode;

use draw::{Draw, EDGES};
use numerics::rounding::{add_up, div_up, mul_up, sqrt_bounds};
use numerics::summation::{inner_product, sum};
use numerics::{Complex64, Estimate, Inequality, UnitVector, phase_distance, projector_distance};

fn main() -> ExitCode {
    let draw = &mut Draw::new();
    let cases = match std::env::args().nth(1).as_deref() {
        Some("balls") => [upward(draw), balls(draw)].concat(),
        Some("sums") => sums(draw),
        Some("distances") => distances(draw),
        _ => {
            eprintln!("usage: proof-cases balls|sums|distances");
            return ExitCode::from(2);
        }
    };
    println!("(* {} cases *)", cases.len());
    println!("From LPQAOA Require Import Cases.");
    // Coq reads a long list slowly.
    for (number, batch) in cases.chunks(100).enumerate() {
        println!("Definition batch{number} := [\n{}].", batch.join(";\n"));
        println!("Goal True. agree batch{number}. Qed.");
    }
    ExitCode::SUCCESS
}

fn case(operation: &str, inputs: &[f64], outputs: &[f64]) -> String {
    let bits = |x: &f64| {
        format!("{} {:#x}", if x.is_sign_negative() { "Minus" } else { "Plus" }, x.abs().to_bits())
    };
    let list = |numbers: &[f64]| numbers.iter().map(bits).collect::<Vec<_>>().join("; ");
    format!("Case {operation} [{}] [{}]", list(inputs), list(outputs))
}

fn parts(ball: Estimate) -> [f64; 2] {
    [ball.value(), ball.error()]
}

/// Every pair of edges, and then random pairs.
fn upward(draw: &mut Draw) -> Vec<String> {
    let edges = EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b)));
    let mut pairs: Vec<_> = edges.map(|(a, b)| (draw.signed(a), draw.signed(b))).collect();
    pairs.extend((0..600).map(|_| draw.pair()));
    let run = |(a, b): (f64, f64)| {
        let (lower, upper) = sqrt_bounds(a.abs());
        case("Upward", &[a, b], &[add_up(a, b), mul_up(a, b), div_up(a, b.abs()), lower, upper])
    };
    pairs.into_iter().map(run).collect()
}

fn balls(draw: &mut Draw) -> Vec<String> {
    let mut cases = Vec::new();
    for _ in 0..600 {
        let (x, y) = draw.pair();
        let inputs = [x, draw.radius(x), y, draw.radius(y)];
        let (a, b) = (Estimate::new(x, inputs[1]), Estimate::new(y, inputs[3]));
        let results = [
            ("Add", a + b),
            ("Sub", a - b),
            ("Mul", a * b),
            ("Div", a / b),
            ("Sqrt", a.sqrt()),
            ("Rounded", Estimate::rounded(x, y)),
            ("Widened", a.widened(y)),
        ];
        cases.extend(results.map(|(name, result)| case(name, &inputs, &parts(result))));
        // The second ball as drawn, and moved to where it all but touches the first.
        let touching = draw.nudged(x + (a.error() + b.error()));
        for y in [y, touching] {
            let (inputs, b) = ([x, inputs[1], y, inputs[3]], Estimate::new(y, inputs[3]));
            let decide = |left, right| Inequality::new(left, right).decide() as u8;
            let answers = [decide(a, b), decide(b, a), a.agrees_with(b).into()];
            cases.push(case("Compare", &inputs, &answers.map(f64::from)));
        }
    }
    cases
}

fn sums(draw: &mut Draw) -> Vec<String> {
    let mut cases = Vec::new();
    for round in 0..300 {
        let mut terms = draw.numbers(round % 13, -1074..=1023);
        if round % 2 == 0 {
            // Nearly everything cancels.
            terms.extend(terms.clone().into_iter().map(|term| -draw.nudged(term)));
        }
        cases.push(case("Sum", &terms, &[sum(terms.iter().copied())]));
        let [u, v] = [(); 2].map(|()| draw.vector(round % 6, -600..=520));
        let product = inner_product(&u, &v);
        cases.push(case("InnerProduct", &interleaved(&u, &v), &[product.re, product.im]));
    }
    cases
}

fn distances(draw: &mut Draw) -> Vec<String> {
    let mut cases = Vec::new();
    for round in 0..400 {
        let u = draw.vector(1 + round % 5, -1074..=320);
        let v = match round % 4 {
            0 => draw.vector(u.len(), -1074..=320),
            1 => u.iter().map(|z| Complex64::new(draw.nudged(z.re), z.im)).collect(),
            // The same ray, exactly or but for rounding.
            2 => u.iter().map(|z| z * Complex64::I).collect(),
            _ => u.iter().map(|z| z * Complex64::new(0.3, -0.7)).collect(),
        };
        let doubts = [(); 2].map(|()| if round % 3 == 0 { draw.radius(1.0) } else { 0.0 });
        cases.push(distance_case(&u, &v, doubts, 1));
    }
    // Distances around the least normal double and down to underflow, and orthogonal rays.
    let real = |entries: [f64; 2]| entries.map(Complex64::from);
    for round in 0..40 {
        let small = draw.number(-1074..=-1018);
        let large = if round % 2 == 0 { 1.0 } else { draw.number(0..=4) };
        cases.push(distance_case(&real([large, small]), &real([1.0, 0.0]), [0.0; 2], 1));
    }
    cases.push(distance_case(&real([0.0, 3.0]), &real([1e-300, 0.0]), [0.0; 2], 1));
    // Enough of the largest significands to fill the bins of the exact sum, at each shift.
    for shift in 0..8 {
        let full = Complex64::new(1.0, 1.0) * 2f64.next_down();
        let other = Complex64::new(full.re, full.im.next_down()) * f64::from(1 << shift);
        cases.push(distance_case(&[full], &[other], [0.0; 2], 1 << 14));
    }
    cases
}

/// Both distances between `copies` of `u` in a row and as many of `v`. A power of two as `copies`
/// cancels exactly, so Coq is given one copy.
fn distance_case(u: &[Complex64], v: &[Complex64], doubts: [f64; 2], copies: usize) -> String {
    let [first, second] = [(u, doubts[0]), (v, doubts[1])].map(|(amplitudes, doubt)| {
        UnitVector::new(amplitudes.repeat(copies)).expect("moderate and not zero").widened(doubt)
    });
    let distances = [phase_distance, projector_distance]
        .map(|distance| parts(distance(&first, &second).expect("the dimensions agree")));
    let inputs = [vec![first.error(), second.error()], interleaved(u, v)].concat();
    case("Distances", &inputs, distances.as_flattened())
}

fn interleaved(u: &[Complex64], v: &[Complex64]) -> Vec<f64> {
    u.iter().zip(v).flat_map(|(u, v)| [u.re, u.im, v.re, v.im]).collect()
}
