//! The report of a finished run, for a person to read.

use lpqaoa::model::Protocol;
use serde_json::Value;

use crate::shell;

fn real(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| text.replace(char::is_control, " "))
}

/// A value of a cost, with the fewest digits that tell it from its neighbours but no more than 12.
fn cost_text(value: &Value) -> String {
    match real(value) {
        whole if whole.fract() == 0.0 && whole.abs() < 1e16 => whole.to_string(),
        value => {
            let long = shell::number(value, 12);
            std::cmp::min_by_key(long.parse().unwrap_or(value).to_string(), long, String::len)
        }
    }
}

fn probability_text(entry: &Value, key: &str, digits: usize) -> String {
    let (probability, error) = (real(&entry[key]), real(&entry[format!("{key}_error")]));
    match probability > error {
        true => shell::number(probability, digits),
        false => format!("{} (within rounding error of 0)", shell::below(error)),
    }
}

fn certified_table(enclosures: &Value) -> String {
    let stages = list(&enclosures["stages"]).iter().zip(1..);
    let losses = stages.map(|(stage, number)| (format!("loss of stage {number}"), &stage["loss"]));
    let success =
        enclosures.get("success_probability").map(|ends| ("success probability".into(), ends));
    let row = |(name, ends): (String, &Value)| {
        let [lower, upper] =
            ["lower", "upper"].map(|end| ends[end].as_str().unwrap_or_default().into());
        vec![name, lower, upper]
    };
    shell::table(
        &["certified", "at least", "at most"],
        &losses.chain(success).map(row).collect::<Vec<_>>(),
    )
}

fn stage_table(protocol: &Protocol, stages: &[Value]) -> String {
    let rows = stages.iter().zip(protocol.stages()).zip(1..).map(|((result, stage), number)| {
        let by_gamma = list(&result["gradient"]["gamma"]).iter().flat_map(list);
        let slopes = by_gamma.chain(list(&result["gradient"]["beta"])).map(real);
        vec![
            format!("{number}"),
            stage.mixer().name().into(),
            stage.depth().to_string(),
            text(&result["reduction"]),
            text(&result["dimension"]),
            text(&result["evaluations"]),
            shell::loss(real(&result["loss"]), real(&result["loss_error"]), 12),
            format!("{:.1e}", slopes.map(|slope| slope * slope).sum::<f64>().sqrt()),
        ]
    });
    let header =
        ["stage", "mixer", "depth", "reduction", "dimension", "evaluations", "loss", "|gradient|"];
    let unfinished = stages.iter().zip(1..).filter(|(stage, _)| stage["converged"] == false);
    let notes = unfinished.map(|(_, number)| {
        format!(
            "stage {number} stopped without converging; more `evaluations` may lower its loss\n"
        )
    });
    shell::table(&header, &rows.collect::<Vec<_>>()) + &notes.collect::<String>()
}

/// A row for each constraint, and a column for each stage.
fn constraint_table(stages: &[Value]) -> Option<String> {
    let constraints = Some(list(&stages.last()?["constraints"])).filter(|own| !own.is_empty())?;
    let row = |name: String, pick: &dyn Fn(&Value) -> &Value| {
        let cell = |stage| match pick(stage) {
            Value::Null => "out of reach".into(),
            entry => probability_text(entry, "probability", 6),
        };
        Vec::from_iter([name].into_iter().chain(stages.iter().map(cell)))
    };
    let rows = constraints.iter().enumerate();
    let rows = rows.map(|(i, own)| row(text(&own["name"]), &|stage| &stage["constraints"][i]));
    let all =
        (constraints.len() > 1).then(|| row("all of them".into(), &|stage| &stage["feasible"]));
    let after = Vec::from_iter((1..=stages.len()).map(|number| format!("after stage {number}")));
    let header = ["probability of meeting"].into_iter().chain(after.iter().map(String::as_str));
    Some(shell::table(&Vec::from_iter(header), &Vec::from_iter(rows.chain(all))))
}

fn figures(report: &Value) -> String {
    let (target, error) = (&report["target"], real(&report["success_probability_error"]));
    let is_resolved = real(&report["success_probability"]) > error;
    let given =
        |value: &Value, show: &dyn Fn(&Value) -> String| (!value.is_null()).then(|| show(value));
    let digits = |count: usize| move |value: &Value| shell::number(real(value), count);
    let optimum = if target["maximize"] == true { "highest objective" } else { "lowest cost" };
    let success = |_: &Value| probability_text(report, "success_probability", 10);
    let figures = [
        (optimum, given(&target["objective"], &cost_text)),
        ("target states", given(&target["states"], &text)),
        ("success probability", given(&report["success_probability"], &success)),
        ("its rounding error", is_resolved.then(|| format!("at most {:.0e}", 1.5 * error))),
        ("by uniform chance", given(&target["chance"], &digits(4))),
        ("approximation ratio", given(&report["approximation_ratio"], &digits(6))),
        ("RTS99", is_resolved.then(|| shots_text(real(&report["rts99"])))),
        ("resource units", given(&report["resource_units"], &text)),
        ("total cost", given(&report["total_cost"], &digits(6)).filter(|_| is_resolved)),
    ];
    let line = |(name, value): (_, Option<String>)| Some(format!("{name:21}{}\n", value?));
    figures.into_iter().filter_map(line).collect()
}

/// The variables that are not 0.
fn assignment(variables: &Value) -> String {
    let set = variables.as_object().into_iter().flatten().filter(|(_, value)| **value != 0.0);
    let shown = set.map(|(name, value)| match text(&name.as_str().into()) {
        name if *value == 1.0 => name,
        name => format!("{name}={}", cost_text(value)),
    });
    shown.collect::<Vec<_>>().join(" ")
}

/// Bitstrings under `titles`, each with its `amount` and with what is known of it.
fn outcome_table(
    protocol: &Protocol,
    outcomes: &Value,
    titles: [&str; 2],
    amount: impl Fn(&Value) -> String,
) -> Option<String> {
    let first = list(outcomes).first()?;
    let has_constraints = protocol.target().is_some_and(|target| !target.constraints().is_empty());
    let feasible = |violated: &Value| match list(violated) {
        [] => "yes".into(),
        names => format!("no: {}", Vec::from_iter(names.iter().map(text)).join(", ")),
    };
    let sense = if protocol.labels().maximizes() { "objective" } else { "cost" };
    let mut columns = vec![
        (sense, "objective", cost_text as fn(&Value) -> String),
        ("feasible", "violates", feasible),
        ("variables that are not 0", "variables", assignment),
    ];
    columns.retain(|&(_, key, _)| !first[key].is_null() && (has_constraints || key != "violates"));
    let header = Vec::from_iter(titles.into_iter().chain(columns.iter().map(|column| column.0)));
    let row = |outcome: &Value| {
        let cells = columns.iter().map(|(_, key, show)| show(&outcome[key]));
        [text(&outcome["bitstring"]), amount(outcome)].into_iter().chain(cells).collect()
    };
    Some(shell::table(&header, &Vec::from_iter(list(outcomes).iter().map(row))))
}

/// `report` is the run's JSON, so that the text can say nothing else.
pub fn describe(protocol: &Protocol, report: &Value) -> String {
    let (space, stages) = (protocol.space(), list(&report["stages"]));
    let states = u64::try_from(space.dimension())
        .map_or(format!("{:.3e}", space.dimension() as f64), |states| states.to_string());
    let likeliest = ["most likely (variable 0 first)", "probability"];
    let parts = [
        Some(format!("{} variables, {} states\n", space.variables(), states)),
        Some(stage_table(protocol, stages)),
        constraint_table(stages),
        Some(figures(report)),
        report.get("certified").map(certified_table),
        outcome_table(protocol, &report["most_likely"], likeliest, |outcome| {
            probability_text(outcome, "probability", 6)
        }),
        outcome_table(protocol, &report["samples"], ["measured", "count"], |outcome| {
            text(&outcome["count"])
        }),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

/// In full, unless the rounding of the probability could reach its last digits.
fn shots_text(shots: f64) -> String {
    if shots < 1e9 || shots.is_infinite() { shots.to_string() } else { shell::number(shots, 6) }
}
