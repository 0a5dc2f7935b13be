//! Block-constrained spin tiling: sites choose labels, under conflicts, quotas and an objective.
//!
//! ```
//! // In the paper, each of five sites takes two of six labels.
//! let space = lpqaoa::problems::bcst::Bcst::paper().space().clone();
//! assert_eq!((space.variables(), space.dimension()), (30, 15u128.pow(5)));
//! ```

pub(crate) mod paper;
pub(crate) mod two_level;

use std::collections::BTreeMap;

pub use paper::{PAPER_REALIZATIONS, paper_protocol};

use super::Graph;
use super::graph::pairs;
use super::numpy::Numpy;
use crate::model::{Block, Cost, Mixer, ModelError, Protocol, Space, Stage, Target, Term};

/// The most terms that an objective is expanded into.
const MAX_OBJECTIVE_TERMS: usize = 2_000_000;

/// The constraints of a multilevel instance. Variable `labels · site + label` is 1 if the site takes
/// the label.
#[derive(Clone, Debug)]
pub struct Bcst {
    sites: Graph,
    cardinalities: Vec<usize>,
    quotas: Vec<usize>,
    space: Space,
}

/// Spreads what the sites take over the labels as evenly as possible, the first labels getting more.
pub(crate) fn even_quotas(cardinalities: &[usize], labels: usize) -> Vec<usize> {
    let taken = cardinalities.iter().fold(0, |sum: usize, &ones| sum.saturating_add(ones));
    (0..labels).map(|label| taken / labels + usize::from(label < taken % labels)).collect()
}

/// A polynomial in `x`, by its sets of variables.
#[derive(Default)]
struct Polynomial(BTreeMap<Vec<usize>, f64>);

impl Polynomial {
    fn add(&mut self, weight: f64, variables: &[usize]) {
        let mut variables = variables.to_vec();
        variables.sort_unstable();
        variables.dedup();
        *self.0.entry(variables).or_default() += weight;
    }

    /// Adds `(Σ x − total)²`.
    fn add_square(&mut self, variables: &[usize], total: usize) {
        self.add((total * total) as f64, &[]);
        variables.iter().for_each(|&a| self.add(1.0 - 2.0 * total as f64, &[a]));
        pairs(variables.len()).for_each(|(a, b)| self.add(2.0, &[variables[a], variables[b]]));
    }

    fn into_cost(self, name: &str) -> Result<Cost, ModelError> {
        let mut terms: Vec<_> = self.0.into_iter().collect();
        terms.sort_by_key(|(variables, _)| variables.len());
        let terms = terms.iter().map(|(variables, weight)| Term::new(*weight, variables, &[]));
        Ok(Cost::new(terms.collect::<Result<Vec<_>, _>>()?)?.named(name))
    }
}

impl Bcst {
    /// Site `v` takes `cardinalities[v]` labels, sites joined by an edge should share none, and label `c`
    /// should be taken `quotas[c]` times. The weights of the edges are not used.
    pub fn new(
        sites: Graph,
        cardinalities: Vec<usize>,
        quotas: Vec<usize>,
    ) -> Result<Self, ModelError> {
        let (found, expected) = (cardinalities.len(), sites.vertices() as u128);
        ModelError::check_length("the list of cardinalities", found, expected, "one a site")?;
        let blocks = cardinalities.iter().map(|&ones| Block::with_ones(quotas.len(), ones));
        let space = Space::new(blocks.collect::<Result<Vec<_>, _>>()?)?;
        quotas.iter().try_for_each(|&quota| {
            ModelError::check_range("a quota", quota, 0, sites.vertices()).map(drop)
        })?;
        let (taken, total) = (cardinalities.iter().sum::<usize>(), quotas.iter().sum::<usize>());
        if total != taken {
            return Err(ModelError::out_of_range(
                "the sum of the quotas",
                total,
                format!("{taken}, the sum of the cardinalities"),
            ));
        }
        Ok(Self { sites, cardinalities, quotas, space })
    }

    /// The paper's structure: a ring of five sites, two of six labels each, quotas 2, 2, 2, 2, 1, 1.
    pub fn paper() -> Self {
        let built =
            Graph::ring(5).and_then(|ring| Self::new(ring, vec![2; 5], vec![2, 2, 2, 2, 1, 1]));
        built.expect("the paper's parameters are valid")
    }

    /// One block for each site.
    pub fn space(&self) -> &Space {
        &self.space
    }

    fn variable(&self, site: usize, label: usize) -> usize {
        self.quotas.len() * site + label
    }

    /// `C`: the labels that neighbouring sites share.
    pub fn conflict(&self) -> Result<Cost, ModelError> {
        let mut cost = Polynomial::default();
        for &(u, v, _) in self.sites.edges() {
            (0..self.quotas.len()).for_each(|label| {
                cost.add(1.0, &[self.variable(u, label), self.variable(v, label)])
            });
        }
        cost.into_cost("conflict")
    }

    /// `Q`: the summed squares of each label's distance from its quota.
    pub fn quota(&self) -> Result<Cost, ModelError> {
        let mut cost = Polynomial::default();
        for (label, &quota) in self.quotas.iter().enumerate() {
            let takers: Vec<usize> =
                (0..self.sites.vertices()).map(|site| self.variable(site, label)).collect();
            cost.add_square(&takers, quota);
        }
        cost.into_cost("quota")
    }

    /// The same for each site's cardinality, which is zero throughout [`Self::space`].
    pub(crate) fn cardinality(&self) -> Result<Cost, ModelError> {
        let mut cost = Polynomial::default();
        for (site, &ones) in self.cardinalities.iter().enumerate() {
            cost.add_square(
                &(0..self.quotas.len()).map(|label| self.variable(site, label)).collect::<Vec<_>>(),
                ones,
            );
        }
        cost.into_cost("cardinality")
    }

    /// `O`: assignment costs drawn from 1 to 20, plus 256 times the square of the number of third-order
    /// intermodulation products that other sites put on each label taken.
    pub fn objective(&self, seed: u64) -> Result<Cost, ModelError> {
        self.objective_with(seed, false)
    }

    /// Terms that vanish where each site has its cardinality are kept only if `for_all_bitstrings`.
    pub(crate) fn objective_with(
        &self,
        seed: u64,
        for_all_bitstrings: bool,
    ) -> Result<Cost, ModelError> {
        let (mut cost, mut random, labels) =
            (Polynomial::default(), Numpy::new(seed), self.quotas.len());
        for (site, label) in
            (0..self.sites.vertices()).flat_map(|site| (0..labels).map(move |label| (site, label)))
        {
            let victim = self.variable(site, label);
            cost.add(f64::from(1 + random.below(20)), &[victim]);
            let products = pairs(labels).filter(|&(a, b)| 2 * a == b + label || 2 * b == a + label);
            let others = (0..self.sites.vertices()).filter(|&other| other != site);
            let sources: Vec<_> = others
                .flat_map(|other| {
                    products.clone().map(move |(a, b)| (other, 1u128 << a | 1 << b, [a, b]))
                })
                .collect();
            for (&(u, u_labels, [a, b]), &(v, v_labels, [c, d])) in
                sources.iter().flat_map(|s| sources.iter().map(move |t| (s, t)))
            {
                let needed = if u == v { (u_labels | v_labels).count_ones() as usize } else { 2 };
                if for_all_bitstrings || needed <= self.cardinalities[u].min(self.cardinalities[v])
                {
                    let variables = [(u, a), (u, b), (v, c), (v, d), (site, label)];
                    cost.add(256.0, &variables.map(|(site, label)| self.variable(site, label)));
                }
            }
            ModelError::check_range(
                "the number of terms of the objective",
                cost.0.len(),
                0,
                MAX_OBJECTIVE_TERMS,
            )?;
        }
        cost.into_cost("objective")
    }

    /// Algorithm A1 at these three depths, with the paper's scales, trained with the default optimizer.
    pub fn protocol(&self, seed: u64, depths: [usize; 3]) -> Result<Protocol, ModelError> {
        let costs = Costs::new(self, seed)?;
        costs.protocol([
            Stage::new(Mixer::Xy, [&costs.conflict_scaled], &costs.conflict_scaled, depths[0])?,
            Stage::new(Mixer::Projector, [&costs.quota], &costs.quota, depths[1])?,
            Stage::new(Mixer::Projector, [&costs.objective_scaled], &costs.total, depths[2])?,
        ])
    }
}

/// An instance's costs, and the paper's scaled forms of them.
pub(crate) struct Costs {
    space: Space,
    pub conflict: Cost,
    pub quota: Cost,
    pub objective: Cost,
    pub conflict_scaled: Cost,
    pub objective_scaled: Cost,
    pub total: Cost,
}

impl Costs {
    pub fn new(bcst: &Bcst, seed: u64) -> Result<Self, ModelError> {
        let (conflict, quota, objective) = (bcst.conflict()?, bcst.quota()?, bcst.objective(seed)?);
        Ok(Self {
            space: bcst.space.clone(),
            conflict_scaled: Cost::sum([(0.1, &conflict)])?.named("conflict_scaled"),
            objective_scaled: Cost::sum([(1.0 / 2048.0, &objective)])?.named("objective_scaled"),
            total: Cost::sum([(1.0 / 2048.0, &objective), (0.5, &conflict), (0.5, &quota)])?
                .named("total"),
            conflict,
            quota,
            objective,
        })
    }

    pub fn protocol(
        &self,
        stages: impl IntoIterator<Item = Stage>,
    ) -> Result<Protocol, ModelError> {
        let target =
            Target::minimize(&self.objective).subject_to(&self.conflict).subject_to(&self.quota);
        Protocol::new(self.space.clone(), stages)?.with_target(target)
    }
}
