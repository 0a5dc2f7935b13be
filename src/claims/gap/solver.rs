//! Solutions of EC3 instances, by backtracking with propagation.

use rand::{Rng, RngExt};

/// A solution other than `known`, if there is one. Each branch is tried in a random order.
pub(super) fn solve(
    variables: usize,
    clauses: &[[usize; 3]],
    known: Option<&[bool]>,
    rng: &mut impl Rng,
) -> Option<Vec<bool>> {
    let mut pending = vec![vec![None; variables]];
    while let Some(mut values) = pending.pop() {
        if !propagate(clauses, &mut values) {
            continue;
        }
        if let Some(variable) = busiest(clauses, &values) {
            let first: bool = rng.random();
            for value in [!first, first] {
                values[variable] = Some(value);
                pending.push(values.clone());
            }
            continue;
        }
        let solution: Vec<bool> = values.into_iter().flatten().collect();
        if known != Some(&solution) {
            return Some(solution);
        }
    }
    None
}

fn count(clause: &[usize; 3], values: &[Option<bool>], value: Option<bool>) -> usize {
    clause.iter().filter(|&&variable| values[variable] == value).count()
}

/// Sets what the clauses force. Returns whether they can all still hold.
fn propagate(clauses: &[[usize; 3]], values: &mut [Option<bool>]) -> bool {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for clause in clauses {
            let forced = match (count(clause, values, Some(true)), count(clause, values, None)) {
                (0, 0) | (2.., _) => return false,
                (0, 1) => true,
                (1, 1..) => false,
                _ => continue,
            };
            clause.iter().for_each(|&variable| _ = values[variable].get_or_insert(forced));
            has_changed = true;
        }
    }
    true
}

/// The open variable in the most clauses. One with two open variables counts twice, as it propagates.
fn busiest(clauses: &[[usize; 3]], values: &[Option<bool>]) -> Option<usize> {
    let mut weights = vec![0; values.len()];
    for clause in clauses {
        let weight = 4 - count(clause, values, None);
        clause.iter().for_each(|&variable| weights[variable] += weight);
    }
    (0..values.len()).filter(|&i| values[i].is_none()).max_by_key(|&i| weights[i])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::seeded;
    use crate::problems::ec3::Ec3;

    #[test]
    fn the_solver_tells_none_one_and_several_as_enumeration_does() {
        let (rng, mut seen) = (&mut seeded("test", 0, 0), [false; 3]);
        for seed in 0..200 {
            let instance = Ec3::random(9, 3 + seed as usize % 7, seed).unwrap();
            let solutions = (0..512).filter(|word| instance.cost(|i| word >> i & 1 == 1) == 0);
            let first = solve(9, instance.clauses(), None, rng);
            let second = first.as_ref().and_then(|x| solve(9, instance.clauses(), Some(x), rng));
            assert!(first.is_none() || first != second);
            let found = [first, second].into_iter().flatten();
            let found = found.filter(|x| instance.cost(|i| x[i]) == 0).count();
            assert_eq!(found, solutions.count().min(2), "seed {seed}");
            seen[found] = true;
        }
        assert_eq!(seen, [true; 3]);
    }
}
