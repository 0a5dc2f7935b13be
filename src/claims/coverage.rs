//! Tests that the claims draw the cases that they speak of. A claim that holds on a part of its
//! domain would otherwise pass for nothing.

use std::collections::BTreeSet;

use super::find;

/// The lines of `name = value` that describe one case.
struct Instance(Vec<String>);

impl Instance {
    fn texts<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter_map(move |line| line.strip_prefix(name)?.strip_prefix(" = "))
    }

    fn numbers(&self, name: &str) -> Vec<f64> {
        self.texts(name).flat_map(|list| list.split(", ")).map(|x| x.parse().unwrap()).collect()
    }
}

fn instances(id: &str, cases: u64) -> Vec<Instance> {
    let claim = find(id).unwrap();
    (0..cases).map(|case| Instance(claim.instance(case))).collect()
}

fn has_both_signs(values: &[f64]) -> bool {
    values.iter().any(|&x| x < 0.0) && values.iter().any(|&x| x > 0.0)
}

#[test]
fn signed_quantities_take_both_signs() {
    for (id, names) in [
        ("adiabatic-leakage", &["its phase"][..]),
        ("duhamel", &["gamma", "beta, with signs"]),
        ("lie-variance", &["coordinates, the center first"]),
        ("projector-mixer", &["beta"]),
        ("secular-remainder", &["λ"]),
        ("stability", &["beta"]),
        ("variance-bound", &["costs"]),
    ] {
        let instances = instances(id, 60);
        for name in names {
            let values: Vec<f64> = instances.iter().flat_map(|case| case.numbers(name)).collect();
            assert!(has_both_signs(&values), "{id}: {name}");
        }
    }
}

#[test]
fn the_remainder_is_checked_close_to_zero_on_either_side() {
    let lambdas = instances("secular-remainder", 60).into_iter().flat_map(|case| case.numbers("λ"));
    assert!(has_both_signs(&lambdas.filter(|lambda| lambda.abs() < 1e-9).collect::<Vec<_>>()));
}

#[test]
fn roots_are_checked_in_the_whole_space_and_inside_narrow_crossings() {
    let instances = instances("secular", 200);
    // A table has at most eight levels.
    assert!(instances.iter().any(|case| case.numbers("dense eigenvalues")[0] > 8.0));
    let positions = instances.iter().flat_map(|case| case.texts("position"));
    let detunings = positions
        .filter_map(|text| text.strip_prefix("Detuning(")?.strip_suffix(')')?.parse().ok());
    assert!(has_both_signs(&detunings.filter(|eta: &f64| eta.abs() < 1e-10).collect::<Vec<_>>()));
}

#[test]
fn protocols_begin_with_a_fixed_mixer_and_go_on_with_either_kind() {
    let (mut first, mut later) = (BTreeSet::new(), BTreeSet::new());
    for case in instances("stability", 100) {
        let mut mixers = case.texts("mixer").map(String::from);
        first.extend(mixers.next());
        later.extend(mixers);
    }
    assert!(first.iter().eq(["Xy"]) && later.iter().eq(["Projector", "Xy"]));
}

#[test]
fn algebras_come_with_and_without_a_zero_level() {
    let has_zero = instances("grover-algebra", 60)
        .into_iter()
        .map(|case| case.numbers("costs").contains(&0.0));
    assert_eq!(has_zero.collect::<BTreeSet<_>>().len(), 2);
}

#[test]
fn grover_circuits_have_twenty_layers_for_each_level() {
    for case in instances("grover-variance", 4) {
        assert_eq!(case.numbers("layers")[0], 20.0 * case.numbers("d")[0]);
    }
}

#[test]
fn a_cut_counts_the_edges_between_two_sides() {
    let mut sizes = BTreeSet::new();
    for case in
        instances("variance-bound", 300).iter().filter(|case| case.texts("objective").eq(["a cut"]))
    {
        let (costs, n) = (case.numbers("costs"), case.numbers("N")[0] as usize);
        // Two vertices together cut two edges fewer than they do alone, exactly if they are joined.
        let is_edge = |&(a, b): &(usize, usize)| {
            costs[1 << a] + costs[1 << b] - costs[1 << a | 1 << b] == 2.0
        };
        let edges: Vec<_> =
            (0..n).flat_map(|b| (0..b).map(move |a| (a, b))).filter(is_edge).collect();
        for (word, &cost) in costs.iter().enumerate() {
            assert_eq!(
                cost,
                edges.iter().filter(|&(a, b)| (word >> a ^ word >> b) & 1 == 1).count() as f64
            );
        }
        sizes.extend((n == 3).then_some(edges.len()));
    }
    assert!(sizes.into_iter().eq(1..=3), "a triangle, a path and a single edge all occur");
}
