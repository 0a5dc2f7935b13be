//! The report of a finished run, for a person to read.

use super::shell;
use crate::certify::Certified;
use crate::model::{Protocol, repetitions_to_solution};
use crate::numerics::{Enclosure, Estimate};
use crate::report::{Feasibility, Headroom, Omission, Outcome, RunReport};
use crate::train::Run;

fn printable(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// A value of a cost, with the fewest digits that tell it from its neighbours but no more than 12.
fn cost_text(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e16 {
        return value.to_string();
    }
    let long = shell::number(value, 12);
    std::cmp::min_by_key(long.parse().unwrap_or(value).to_string(), long, String::len)
}

fn probability_text(probability: Estimate, digits: usize) -> String {
    match probability.value() > probability.error() {
        true => shell::number(probability.value(), digits),
        false => format!("{} (within rounding error of 0)", shell::below(probability.error())),
    }
}

/// In full, unless the rounding of the probability could reach its last digits.
fn shots_text(shots: f64) -> String {
    if shots < 1e9 || shots.is_infinite() { shots.to_string() } else { shell::number(shots, 6) }
}

fn certified_table(certified: &Certified) -> String {
    let losses = (1..).map(|number| format!("loss of stage {number}")).zip(certified.losses());
    let success = certified.success_probability().map(|ends| ("success probability".into(), ends));
    let row =
        |(name, ends): (String, &Enclosure)| [&[name][..], &ends.certified_decimals()].concat();
    shell::table(
        &["certified", "at least", "at most"],
        &Vec::from_iter(losses.chain(success).map(row)),
    )
}

fn stage_table(run: &Run) -> String {
    let stages = || run.stages().iter().zip(run.protocol().stages()).zip(1..);
    let rows = stages().map(|((result, stage), number)| {
        vec![
            format!("{number}"),
            stage.mixer().name().into(),
            match stage.repeat() {
                1 => stage.depth().to_string(),
                times => format!("{} × {times}", stage.depth()),
            },
            result.reduction().to_string(),
            result.dimension().to_string(),
            result.evaluations().to_string(),
            shell::loss(result.loss(), result.loss_error(), 12),
            format!("{:.1e}", result.gradient().iter().copied().fold(0.0, f64::hypot)),
        ]
    });
    let header =
        ["stage", "mixer", "depth", "reduction", "dimension", "evaluations", "loss", "|gradient|"];
    let unfinished =
        stages().filter(|((result, _), _)| result.training().converged() == Some(false));
    let notes = unfinished.map(|(_, number)| {
        format!(
            "stage {number} stopped without converging; more `evaluations` may lower its loss\n"
        )
    });
    shell::table(&header, &Vec::from_iter(rows)) + &notes.collect::<String>()
}

/// A row for each constraint, and a column for each stage.
fn constraint_table(report: &RunReport) -> Option<String> {
    let stages = || report.feasibility.iter();
    let names =
        &stages().find_map(|own| own.1.as_ref().ok()).filter(|own| !own.each.is_empty())?.each;
    let row = |name: &str, pick: &dyn Fn(&Feasibility) -> Estimate| {
        let cells = stages().map(|own| {
            own.1.as_ref().map_or("omitted".into(), |own| probability_text(pick(own), 6))
        });
        Vec::from_iter([printable(name)].into_iter().chain(cells))
    };
    let rows =
        names.iter().enumerate().map(|(place, (name, _))| row(name, &|own| own.each[place].1));
    let all = (names.len() > 1).then(|| row("all of them", &|own| own.all));
    let after = Vec::from_iter(stages().map(|(number, _)| format!("after stage {number}")));
    let header = ["probability of meeting"].into_iter().chain(after.iter().map(String::as_str));
    Some(shell::table(&Vec::from_iter(header), &Vec::from_iter(rows.chain(all))))
}

fn ceiling_table(report: &RunReport) -> Option<String> {
    let rows = report.ceilings.iter().filter_map(|(stage, found)| {
        let Headroom { probability, ceiling, least_depth } = *found.as_ref().ok()?;
        Some(vec![
            stage.to_string(),
            probability_text(probability, 6),
            shell::number(ceiling, 4),
            shots_text(least_depth),
        ])
    });
    let header =
        ["stage", "probability of the target", "ceiling at its beta", "least depth for 1/2"];
    Some(Vec::from_iter(rows))
        .filter(|rows| !rows.is_empty())
        .map(|rows| shell::table(&header, &rows))
}

fn figures(report: &RunReport) -> String {
    let (run, labels, target) = (report.run, report.run.protocol().labels(), report.run.target());
    let resolved = run.success_estimate().filter(|own| own.value() > own.error());
    let optimum = if labels.maximizes() { "highest objective" } else { "lowest cost" };
    let ratio = report.approximation_ratio.clone().and_then(Result::ok);
    let guessing = report.guessing.iter().flatten().map(|own| own.total_cost).next();
    let figures = [
        (optimum, target.map(|own| cost_text(labels.objective(own.value())))),
        ("target states", target.map(|own| own.states.to_string())),
        ("success probability", run.success_estimate().map(|own| probability_text(own, 10))),
        ("its rounding error", resolved.map(|own| format!("at most {:.0e}", 1.5 * own.error()))),
        ("by uniform chance", report.chance().map(|chance| shell::number(chance, 4))),
        ("approximation ratio", ratio.map(|ratio| shell::number(ratio, 6))),
        ("RTS99", resolved.map(|own| shots_text(repetitions_to_solution(own.value())))),
        ("resource units", run.protocol().resource_units().map(|units| units.to_string())),
        ("total cost", resolved.and(run.total_cost()).map(|cost| shell::number(cost, 6))),
        ("cost of guessing", guessing.map(|cost| shell::number(cost, 6))),
    ];
    let line = |(name, value): (_, Option<String>)| Some(format!("{name:21}{}\n", value?));
    let is_beaten = guessing.zip(run.total_cost()).is_some_and(|(guessing, ours)| guessing < ours);
    let advice =
        "Guessing is cheaper than this protocol. `lpqaoa design` looks for a better one.\n";
    figures.into_iter().filter_map(line).chain(is_beaten.then(|| advice.into())).collect()
}

/// The variables that are not 0.
fn assignment(variables: &[(String, f64)]) -> String {
    let shown = variables.iter().filter(|own| own.1 != 0.0).map(|(name, value)| match value {
        1.0 => printable(name),
        _ => format!("{}={}", printable(name), cost_text(*value)),
    });
    Vec::from_iter(shown).join(" ")
}

/// Bitstrings under `titles`, each with its amount and with what is known of it.
fn outcome_table(
    protocol: &Protocol,
    titles: [&str; 2],
    outcomes: Vec<(&Outcome, String)>,
) -> Option<String> {
    let labels = protocol.labels();
    let has_constraints = protocol.target().is_some_and(|target| !target.constraints().is_empty());
    let cells = |(outcome, amount): &(&Outcome, String)| {
        let feasible =
            outcome.violates.as_ref().filter(|_| has_constraints).map(|names| match &names[..] {
                [] => "yes".into(),
                _ => format!("no: {}", printable(&names.join(", "))),
            });
        let variables = Some(&outcome.variables).filter(|own| !own.is_empty());
        let cells = [
            (titles[0], Some(outcome.bitstring.clone())),
            (titles[1], Some(amount.clone())),
            (
                if labels.maximizes() { "objective" } else { "cost" },
                outcome.cost.map(|own| cost_text(labels.objective(own))),
            ),
            ("feasible", feasible),
            ("variables that are not 0", variables.map(|own| assignment(own))),
        ];
        cells
            .into_iter()
            .filter_map(|(title, cell)| Some((title, cell?)))
            .unzip::<_, _, Vec<_>, Vec<_>>()
    };
    Some(shell::table(
        &cells(outcomes.first()?).0,
        &Vec::from_iter(outcomes.iter().map(|own| cells(own).1)),
    ))
}

fn omissions(report: &RunReport) -> Option<String> {
    let lines = report.omissions().into_iter().map(|(field, why)| {
        let flag = if matches!(why, Omission::TooDear(_)) { " with --complete" } else { "" };
        format!("`{field}` is omitted: {why}{flag}\n")
    });
    Some(String::from_iter(lines)).filter(|text| !text.is_empty())
}

pub fn describe(report: &RunReport, certified: Option<&Certified>) -> String {
    let (protocol, space) = (report.run.protocol(), report.run.protocol().space());
    let states = u64::try_from(space.dimension())
        .map_or(format!("{:.3e}", space.dimension() as f64), |states| states.to_string());
    let likeliest = report.most_likely.iter().flatten();
    let likeliest = likeliest.map(|own| (&own.outcome, probability_text(own.probability, 6)));
    let samples =
        report.samples.iter().flatten().flatten().map(|(own, count)| (own, count.to_string()));
    let parts = [
        Some(format!("{} variables, {} states\n", space.variables(), states)),
        Some(stage_table(report.run)),
        constraint_table(report),
        ceiling_table(report),
        Some(figures(report)),
        certified.map(certified_table),
        outcome_table(
            protocol,
            ["most likely (variable 0 first)", "probability"],
            likeliest.collect(),
        ),
        outcome_table(protocol, ["measured", "count"], samples.collect()),
        omissions(report),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("\n")
}
