//! The report of `lpqaoa verify`, as text.

use std::path::Path;

use crate::claims::{ClaimReport, Fit, ProtocolStability, Report, StageStability, Verdict};
use crate::cli::shell::table;
use crate::numerics::Estimate;

/// The file that was checked in place of random cases, if any, with the option that named it.
type Source<'a> = Option<(&'a str, &'a Path)>;

pub fn describe(report: &Report, source: Source) -> String {
    let mut sections = vec![summary(report)];
    sections.extend(stability_tables(report));
    for claim in &report.claims {
        sections.extend((!claim.reached.is_empty()).then(|| reached(claim)));
        if !claim.pooled_tests.is_empty() && claim.verdict == Verdict::Holds {
            sections.push(format!(
                "{}, all samples pooled\n{}\n",
                claim.id,
                claim.pooled_tests.join("\n")
            ));
        }
        if let Some(measurement) = &claim.measurement {
            let scale = if measurement.fits.iter().any(|fit| fit.power_law) { "log2 " } else { "" };
            let (quantity, variable) = (&measurement.quantity, &measurement.variable);
            let title = format!("{}: log2 of the {quantity} against {scale}{variable}", claim.id);
            sections.push(format!("{title}\n{}", fit_table(variable, &measurement.fits)));
        }
        sections.extend(tightest(claim).filter(|_| report.claims.len() == 1));
        sections.extend(failure(report, claim, source));
    }
    sections.join("\n")
}

fn summary(report: &Report) -> String {
    let row = |claim: &ClaimReport| {
        let verdict = match claim.verdict {
            Verdict::Violated => format!("violated ({})", claim.violations),
            Verdict::Inconclusive => format!("inconclusive ({})", claim.inconclusive),
            other => other.to_string(),
        };
        let tightness = optional(claim.tightness, claim.tightness_error);
        let before = claim.search.as_ref().and_then(|search| search.tightness_before);
        let (cases, status) = (claim.cases.to_string(), claim.status.to_string());
        vec![claim.id.into(), cases, verdict, tightness, before.map_or("-".into(), number), status]
    };
    let rows: Vec<_> = report.claims.iter().map(row).collect();
    let twins = if report.falsified { "These are the deliberately wrong twins.\n" } else { "" };
    table(&["claim", "cases", "verdict", "tightness", "before search", "status"], &rows)
        + "Tightness is the largest left side over right side; an identity has none.\n"
        + twins
}

/// One table for each protocol, with the columns of each form of the theorem side by side.
fn stability_tables(report: &Report) -> Vec<String> {
    let forms: Vec<&ClaimReport> =
        report.claims.iter().filter(|claim| !claim.protocols.is_empty()).collect();
    let one_table = |(index, protocol): (usize, &ProtocolStability)| {
        let mut header = vec!["stage", "e", "epsilon"];
        for form in &forms {
            let is_sharp = form.id == "sharp-stability";
            header.extend(if is_sharp { ["sharp B", "sharp bound"] } else { ["B", "bound"] });
        }
        header.extend(["condition", "growth", "estimate"]);
        let row = |(stage, found): (usize, &StageStability)| {
            let mut cells = vec![
                (stage + 1).to_string(),
                supported(found.error, found.rounding.error),
                supported(found.epsilon, found.rounding.epsilon),
            ];
            for bounded in forms.iter().map(|form| form.protocols[index].stages[stage]) {
                let remark = match (bounded.by_construction, bounded.vacuous) {
                    _ if bounded.rounding.bound >= 1.0
                        && bounded.rounding.bound >= bounded.bound =>
                    {
                        " (lost in rounding)"
                    }
                    (true, _) => " (by construction)",
                    (_, true) => " (vacuous)",
                    _ => "",
                };
                cells.extend([
                    supported(bounded.budget, bounded.rounding.budget),
                    supported(bounded.bound, bounded.rounding.bound) + remark,
                ]);
            }
            cells.push(optional(found.condition, found.rounding.condition));
            cells.push(optional(found.growth, found.rounding.growth));
            cells.push(supported(found.estimate, found.rounding.estimate));
            cells
        };
        let rows: Vec<_> = protocol.stages.iter().enumerate().map(row).collect();
        let remark = if protocol
            .stages
            .iter()
            .any(|stage| stage.budget > 0.0 || stage.growth.is_some())
        {
            "The estimate has the condition number for 1 + B. It is of first order, and no bound."
        } else {
            "No stage has a projector mixer, so there is nothing to check."
        };
        format!("stability on {}\n{}{remark}\n", protocol.name, table(&header, &rows))
    };
    forms
        .first()
        .map_or(Vec::new(), |form| form.protocols.iter().enumerate().map(one_table).collect())
}

fn number(value: f64) -> String {
    if value == 0.0 || (1e-2..1e5).contains(&value) {
        format!("{value:.4}")
    } else {
        format!("{value:.3e}")
    }
}

/// As [`number`] if the error is below its last digit, and otherwise as a ball.
fn supported(value: f64, error: f64) -> String {
    let last_place = if value < 1e5 { 1e-4f64.min(1e-3 * value.abs()) } else { 1e-4 * value };
    if error <= 0.1 * last_place { number(value) } else { Estimate::new(value, error).to_string() }
}

fn optional(value: Option<f64>, error: Option<f64>) -> String {
    value.zip(error).map_or("-".into(), |(value, error)| supported(value, error))
}

/// One line for each kind of part, such as `mixer: x 40, xy 61`.
fn reached(claim: &ClaimReport) -> String {
    let parts = claim.reached.iter().map(|(part, cases)| {
        let (kind, name) = part.split_once(' ').unwrap_or_default();
        (kind, format!("{name} {cases}"))
    });
    let line = |parts: &[(&str, String)]| {
        let names = Vec::from_iter(parts.iter().map(|(_, name)| name.as_str()));
        format!("{}: {}\n", parts[0].0, names.join(", "))
    };
    let lines: String = Vec::from_iter(parts).chunk_by(|a, b| a.0 == b.0).map(line).collect();
    format!("{}: the cases that reached each part\n{lines}", claim.id)
}

fn fit_table(variable: &str, fits: &[Fit]) -> String {
    let row = |fit: &Fit| {
        let [low, high] = fit.interval;
        let [first, last] = [0, fit.points.len() - 1].map(|place| fit.points[place].0);
        vec![
            fit.name.clone(),
            format!("{first} to {last}"),
            fit.points.len().to_string(),
            format!("{:+.3}", fit.slope),
            format!("[{low:+.3}, {high:+.3}]"),
            format!("{} to {}", number(fit.at(first)), number(fit.at(last))),
        ]
    };
    table(
        &["series", variable, "instances", "slope", "95% interval", "fitted values"],
        &fits.iter().map(row).collect::<Vec<_>>(),
    )
}

fn tightest(claim: &ClaimReport) -> Option<String> {
    let search = claim.search.as_ref()?;
    let lines = search.tightest.iter().flat_map(|case| &case.instance);
    let lines: String = lines.map(|line| format!("    {line}\n")).collect();
    let opening =
        format!("The search checked {} cases. The tightest of all is", search.evaluations);
    (!lines.is_empty()).then(|| format!("{opening}\n{lines}"))
}

fn failure(report: &Report, claim: &ClaimReport, source: Source) -> Option<String> {
    let found = claim.counterexample.as_ref()?;
    let cases = match (source, found.case) {
        (Some((option, path)), _) => {
            format!("{option} '{}'", path.display().to_string().replace('\'', r"'\''"))
        }
        (None, Some(case)) => format!("--case {case}"),
        (None, None) => {
            let effort = claim.search.as_ref().map(|search| format!(" --effort {}", search.effort));
            format!("--cases {}{}", claim.cases, effort.unwrap_or_default())
        }
    };
    let twin = if report.falsified { " --falsified" } else { "" };
    let replay = format!("lpqaoa verify {} --seed {} {cases}{twin}", claim.id, report.seed);
    Some(format!("{} is {}. {found}\nReplay: {replay}\n", claim.id, claim.verdict))
}
