//! The paper's two-level instances: five sites in a ring, two labels each, and a random objective on
//! the label pairs that some conflict-free assignment shows.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::Bcst;
use crate::model::{Cost, ModelError, Space, Term};
use crate::problems::Graph;
use crate::problems::graph::pairs;
use crate::problems::numpy::Numpy;

const SITES: usize = 5;

/// The top 53 bits of the SHA-256 digest of a text.
pub fn hashed_integer(text: &str) -> u64 {
    (hashed_seed(text) >> 75) as u64
}

/// The first 16 bytes of that digest.
pub fn hashed_seed(text: &str) -> u128 {
    Sha256::digest(text)[..16].iter().fold(0, |seed, &byte| seed << 8 | u128::from(byte))
}

pub struct TwoLevel {
    pub space: Space,
    pub conflict: Cost,
    /// The supports on two sites and on three, each as its ascending variables.
    pools: [BTreeSet<Vec<usize>>; 2],
}

impl TwoLevel {
    /// The structure on 25 or 30 variables.
    pub fn new(variables: usize) -> Result<Self, ModelError> {
        let labels = variables / SITES;
        // No cost here uses the quotas; these only have the right sum.
        let quotas = (0..labels).map(|label| (2 * SITES + label) / labels).collect();
        let bcst = Bcst::new(Graph::ring(SITES)?, vec![2; SITES], quotas)?;
        let disjoint = |p: [usize; 2], q: [usize; 2]| p.iter().all(|label| !q.contains(label));
        let mut paths: Vec<Vec<[usize; 2]>> = vec![Vec::new()];
        for _ in 0..SITES {
            let choices =
                paths.iter().flat_map(|path| pairs(labels).map(move |(a, b)| (path, [a, b])));
            let allowed = choices
                .filter(|(path, next)| path.last().is_none_or(|&last| disjoint(last, *next)));
            paths = allowed.map(|(path, next)| [path, &[next][..]].concat()).collect();
        }
        paths.retain(|path| disjoint(path[0], path[SITES - 1]));
        let pools = [2, 3].map(|count| {
            let subsets = (0..1u32 << SITES).filter(|subset| subset.count_ones() == count);
            let shown = |subset: u32, path: &[[usize; 2]]| {
                let sites = (0..SITES).filter(|site| subset >> site & 1 == 1);
                sites.flat_map(|site| path[site].map(|label| labels * site + label)).collect()
            };
            subsets.flat_map(|subset| paths.iter().map(move |path| shown(subset, path))).collect()
        });
        Ok(Self { space: bcst.space().clone(), conflict: bcst.conflict()?, pools })
    }

    /// Half of the degree-4 supports and a sixteenth as many of degree 6, chosen and weighted by hashes.
    pub fn hybrid_objective(&self, seed: u64) -> Result<Cost, ModelError> {
        let quartic = self.pools[0].len().div_ceil(2);
        let text = |purpose: &str, support: &[usize]| {
            let variables: Vec<String> = support.iter().map(usize::to_string).collect();
            format!(
                "bcst-v2|{purpose}|{}|{seed}|{}|{}",
                self.space.variables(),
                support.len(),
                variables.join(",")
            )
        };
        let mut terms = Vec::new();
        for (pool, count) in self.pools.iter().zip([quartic, (quartic + 8) / 16]) {
            let mut supports: Vec<&Vec<usize>> = pool.iter().collect();
            supports.sort_by_cached_key(|support| hashed_seed(&text("support-order", support)));
            for support in &supports[..count] {
                let numerator =
                    2 * hashed_integer(&text("coefficient", support)) as i64 + 1 - (1 << 53);
                terms.push(Term::new(-numerator as f64 / (1u64 << 54) as f64, support, &[])?);
            }
        }
        Ok(Cost::new(terms)?.named("objective"))
    }

    /// 6,150 of the degree-6 supports, with weights uniform in `(−1/2, 1/2)`. For 30 variables.
    pub fn degree_six_objective(&self, seed: u64) -> Result<Cost, ModelError> {
        let stream = |domain: &str| {
            Numpy::dxsm(hashed_seed(&format!(
                "bcst-block-state-pspin-v1|instance-seed={seed}|domain=order-3-{domain}"
            )))
        };
        let mut supports: Vec<&Vec<usize>> = self.pools[1].iter().collect();
        supports
            .sort_by_key(|support| support.iter().map(|variable| 1u64 << variable).sum::<u64>());
        stream("support-order").shuffle(&mut supports);
        let mut weights = stream("weights");
        let terms = supports
            .iter()
            .take(6150)
            .map(|support| Term::new(-weights.uniform(-0.5, 0.5), support, &[]));
        Ok(Cost::new(terms.collect::<Result<Vec<_>, _>>()?)?.named("objective"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The check values come from the authors' published records.
    #[test]
    fn seeds_give_the_authors_terms() {
        let (small, large) = (TwoLevel::new(25).unwrap(), TwoLevel::new(30).unwrap());
        assert_eq!(
            [&small, &large].map(|s| s.pools.each_ref().map(BTreeSet::len)),
            [[450, 900], [1575, 9450]]
        );
        for (cost, count, variables, weight) in [
            (small.hybrid_objective(840025102), 239, &[18, 19, 20, 21][..], 0.33905945883760374),
            (large.hybrid_objective(840030101), 837, &[0, 4, 18, 21], -0.3045713416356259),
            (large.degree_six_objective(101), 6150, &[3, 5, 13, 17, 18, 21], 0.42426716068638726),
        ] {
            let cost = cost.unwrap();
            let crate::model::Definition::Sum { terms, .. } = cost.definition() else { panic!() };
            assert_eq!(
                (terms.len(), &terms[0].x()[..], -terms[0].weight()),
                (count, variables, weight)
            );
        }
    }
}
