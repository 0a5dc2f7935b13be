//! A finished run, for a person to read.

use lpqaoa::formats::run_to_json;
use lpqaoa::model::repetitions_to_solution;
use lpqaoa::numerics::Estimate;
use lpqaoa::train::Run;
use serde_json::Value;

use crate::shell;

/// A probability within its rounding error has no digit to show.
fn probability_text(probability: Estimate, digits: usize) -> String {
    match probability.value() > probability.error() {
        true => shell::number(probability.value(), digits),
        // Doubled, so that rounding to one digit cannot lower it.
        false => format!(
            "below {:.0e} (within rounding error of 0)",
            (4.0 * probability.error()).min(1.0)
        ),
    }
}

fn certified_table(enclosures: &Value) -> String {
    let stages = enclosures["stages"].as_array().into_iter().flatten().zip(1..);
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

pub fn describe(
    run: &Run,
    top: usize,
    samples: &[(String, usize)],
    enclosures: Option<&Value>,
) -> String {
    let (protocol, space) = (run.protocol(), run.protocol().space());
    let states = u64::try_from(space.dimension())
        .map_or(format!("{:.3e}", space.dimension() as f64), |states| states.to_string());
    let mut parts = vec![format!("{} variables, {} states\n", space.variables(), states)];
    let stages =
        run.stages().iter().zip(protocol.stages()).zip(1..).map(|((result, stage), number)| {
            let gradient = result.gradient().iter().map(|slope| slope * slope).sum::<f64>().sqrt();
            vec![
                format!("{number}"),
                stage.mixer().name().into(),
                stage.depth().to_string(),
                result.reduction().to_string(),
                result.dimension().to_string(),
                result.evaluations().to_string(),
                shell::number(result.loss(), 12),
                format!("{gradient:.1e}"),
            ]
        });
    let header =
        ["stage", "mixer", "depth", "reduction", "dimension", "evaluations", "loss", "|gradient|"];
    parts.push(shell::table(&header, &stages.collect::<Vec<_>>()));
    let with_error = |probability| run.state().probability_with_error(probability);
    let probability = run.success_probability().map(with_error);
    let resolved = probability.filter(|p| p.value() > p.error());
    let target = &run_to_json(run, 0)["target"];
    let figures = [
        ("lowest cost", target["value"].as_f64().map(|value| shell::number(value, 12))),
        ("target states", target["states"].as_str().map(String::from)),
        ("success probability", probability.map(|p| probability_text(p, 10))),
        ("its rounding error", resolved.map(|p| format!("at most {:.0e}", 1.5 * p.error()))),
        ("RTS99", resolved.map(|p| repetitions_to_solution(p.value()).to_string())),
        ("resource units", protocol.resource_units().map(|units| units.to_string())),
        ("total cost", resolved.and(run.total_cost()).map(|cost| shell::number(cost, 6))),
    ];
    parts.push(
        figures
            .iter()
            .filter_map(|(name, value)| Some(format!("{name:21}{}\n", value.as_ref()?)))
            .collect(),
    );
    parts.extend(enclosures.map(certified_table));
    let likeliest = run
        .state()
        .most_likely(top)
        .into_iter()
        .map(|(index, p)| vec![space.bitstring(index), probability_text(with_error(p), 6)]);
    parts.extend((top > 0).then(|| {
        shell::table(
            &["most likely (variable 0 first)", "probability"],
            &likeliest.collect::<Vec<_>>(),
        )
    }));
    let counts: Vec<_> =
        samples.iter().map(|(bits, count)| vec![bits.clone(), count.to_string()]).collect();
    parts.extend((!counts.is_empty()).then(|| shell::table(&["measured", "count"], &counts)));
    parts.join("\n")
}
