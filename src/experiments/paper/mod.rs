//! The paper's experiments: protocols and seeds, with the authors' starting angles and budgets.

mod degree_six;
mod designed;
mod hybrid;
mod multilevel;
mod published;
mod ring_sizes;
mod sbm;
#[cfg(test)]
mod sensitivity;
mod spsa;

use super::Statistic::{self, GeometricMean, Median};
use super::batch::design::Layout::{self, Depths, Gradients, Methods, Sizes};
use super::batch::design::{Envelope, Experiment, Row};
use crate::sim::SimError;

type Rows = Result<Vec<Row>, SimError>;

pub struct Entry {
    pub name: &'static str,
    pub title: &'static str,
    layout: Layout,
    average: Statistic,
    rows: fn() -> Rows,
}

const fn entry(
    name: &'static str,
    title: &'static str,
    layout: Layout,
    average: Statistic,
    rows: fn() -> Rows,
) -> Entry {
    Entry { name, title, layout, average, rows }
}

pub const EXPERIMENTS: [Entry; 13] = [
    entry(
        "bcst",
        "Multilevel BCST at the selected depths",
        Methods,
        GeometricMean,
        multilevel::selected,
    ),
    entry("bcst-depth", "Multilevel BCST over depth", Depths, GeometricMean, multilevel::depths),
    entry(
        "bcst-standard",
        "Standard QAOA on BCST with 18 variables",
        Depths,
        GeometricMean,
        multilevel::standard,
    ),
    entry(
        "two-level",
        "Two-level BCST: matched comparison",
        Methods,
        GeometricMean,
        hybrid::matched,
    ),
    entry(
        "two-level-budget",
        "Two-level BCST: fixed budget",
        Methods,
        GeometricMean,
        hybrid::fixed_budget,
    ),
    entry("two-level-depth", "Two-level BCST over depth", Depths, GeometricMean, hybrid::depths),
    entry(
        "two-level-ablation",
        "Two-level BCST: ablations",
        Methods,
        GeometricMean,
        hybrid::ablations,
    ),
    entry("two-level-spsa", "Two-level BCST trained by SPSA", Methods, GeometricMean, spsa::rows),
    entry(
        "gradients",
        "Gradients at random angles",
        Gradients,
        GeometricMean,
        degree_six::gradients,
    ),
    entry("sbm", "Stochastic block model: nine aligned graphs", Methods, Median, sbm::aligned),
    entry(
        "sbm-mismatch",
        "Stochastic block model: mismatch control",
        Methods,
        Median,
        sbm::mismatch,
    ),
    entry(
        "bcst-size",
        "Multilevel BCST over size: our own result, not the paper's",
        Sizes,
        GeometricMean,
        ring_sizes::rows,
    ),
    entry(
        "bcst-designed",
        "Multilevel BCST: our designs beside the paper's",
        Methods,
        GeometricMean,
        designed::rows,
    ),
];

/// The paper's envelopes. Each is listed at the greatest depth of its members.
fn envelopes(experiment: &str) -> Vec<Envelope> {
    let envelope = |group, method, members: &'static [(&str, usize)]| {
        let depth = members.iter().fold(0, |deepest, member| member.1.max(deepest));
        Envelope { row: Row::new(group, method, depth, Vec::new()), members }
    };
    match experiment {
        "sbm" => {
            vec![envelope(
                "",
                "standard-envelope",
                &[("standard", 4), ("standard", 6), ("standard", 8)],
            )]
        }
        "two-level" => vec![
            envelope("N=25", "xy-envelope", &[("xy-combined", 8), ("xy-separate", 12)]),
            envelope("N=30", "xy-envelope", &[("xy-combined", 4), ("xy-separate", 24)]),
        ],
        _ => Vec::new(),
    }
}

pub fn experiment(entry: &Entry) -> Result<Experiment, SimError> {
    let &Entry { name, title, layout, average, rows } = entry;
    let mut experiment = Experiment {
        name: name.into(),
        title: title.into(),
        layout,
        average,
        is_published: layout != Sizes,
        rows: rows()?,
        envelopes: envelopes(name),
    };
    published::attach(&mut experiment);
    Ok(experiment)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Protocol;
    use crate::problems::bcst::two_level::TwoLevel;
    use crate::problems::bcst::{Bcst, Costs, PAPER_REALIZATIONS, paper_protocol};

    /// The units of a row, from the paper's closed forms `first + slope · p`.
    fn closed_form(experiment: &str, row: &Row) -> Option<u64> {
        let (family, size) = (experiment.split('-').next()?, row.group.get(..4).unwrap_or(""));
        let (first, slope) = match (family, size, row.method.as_str()) {
            _ if experiment == "bcst-size" && size != "N=30" => return None,
            ("bcst", _, "lp") => (66_385, 118_250),
            ("bcst", _, "lp2-separate") => (16_685, 18_970),
            ("bcst", _, "lp2-combined") => (16_685, 18_910),
            ("bcst", _, "xy-separate") => (15_425, 15_645),
            ("bcst", _, "xy-combined") => (15_425, 15_555),
            ("bcst", _, "no-feasibility") => (16_685, 18_850),
            ("bcst", _, "warm-xy") => (16_685, 15_555),
            ("bcst", _, "uniform-projector") => (15_425, 16_480),
            ("bcst", _, "standard") => (2_622, 2_685),
            _ if matches!(experiment, "two-level-ablation" | "two-level-spsa" | "gradients") => {
                return None;
            }
            ("two", "N=25", "lp") => (4_363, 5_893),
            ("two", "N=25", "warm-xy") => (4_363, 3_533),
            ("two", "N=25", "xy-separate" | "xy-combined") => (3_463, 3_533),
            ("two", "N=25", "uniform-projector") => (3_463, 4_118),
            ("two", "N=30", "lp") => (13_375, 15_540),
            ("two", "N=30", "warm-xy") => (13_375, 12_215),
            ("two", "N=30", "xy-separate" | "xy-combined") => (12_115, 12_215),
            ("two", "N=30", "uniform-projector") => (12_115, 13_050),
            _ => return None,
        };
        Some(first + slope * row.depth as u64)
    }

    #[test]
    fn the_parts_of_the_resource_counts_are_the_papers() {
        let costs = Costs::new(&Bcst::paper(), PAPER_REALIZATIONS[0]).unwrap();
        let parts = [&costs.conflict, &costs.quota, &costs.objective, &costs.total];
        assert_eq!(parts.map(|cost| cost.resource_units().unwrap()), [30, 120, 15_420, 15_480]);
        let lp = paper_protocol(PAPER_REALIZATIONS[0], 0).unwrap();
        let first = |count: usize| lp.stages()[..count].to_vec();
        let preparation =
            |count| Protocol::new(lp.space().clone(), first(count)).unwrap().resource_units();
        assert_eq!([0, 1, 2].map(preparation), [5, 1_265, 50_965].map(Some));
        let dearer_pairs =
            |count| lp.clone().with_stages(first(count)).unwrap().units_with_pairs_at(6);
        assert_eq!([2, 3].map(dearer_pairs), [122_785, 2_664_335].map(Some));
        let hybrid = |variables| {
            TwoLevel::new(variables).unwrap().hybrid_objective(1).unwrap().resource_units()
        };
        assert_eq!([25, 30].map(hybrid), [3_458, 12_110].map(Some));
    }

    #[test]
    fn every_resource_figure_of_the_paper_is_derived_exactly() {
        let (table, mut tabulated, mut attached) = (include_str!("tables.csv"), 0, 0);
        for entry in &EXPERIMENTS {
            let Experiment { rows, envelopes, .. } = experiment(entry).unwrap();
            for row in rows.into_iter().chain(envelopes.into_iter().map(|envelope| envelope.row)) {
                let stated = row
                    .published
                    .iter()
                    .find(|(name, _)| *name == "resource_units")
                    .map(|entry| entry.1 as u64);
                for expected in stated.into_iter().chain(closed_form(entry.name, &row)) {
                    for trial in &row.trials {
                        let place =
                            (entry.name, &row.group, &row.method, row.depth, &trial.instance);
                        assert_eq!(trial.job.resource_units(), Some(expected), "{place:?}");
                    }
                }
                tabulated += usize::from(stated.is_some());
                let prefix = format!("{},{},{},{},", entry.name, row.group, row.method, row.depth);
                let is_tabulated = |name| table.contains(&format!("\n{prefix}{name},"));
                attached += row.published.iter().filter(|entry| is_tabulated(entry.0)).count();
            }
        }
        // No figure of the table may go unused because its row is missing or misnamed.
        assert_eq!(tabulated, table.matches(",resource_units,").count());
        assert_eq!(attached, table.lines().count() - 3);
    }
}
