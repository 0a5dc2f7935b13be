//! From a [`Protocol`] to the text of a protocol file.

use std::collections::BTreeSet;

use super::FORMAT;
use crate::model::{Angles, Block, Cost, Method, Mixer, Optimizer, Protocol, Stage, Term};

/// The protocol as TOML, with every number exact. Costs without a name are given one.
pub fn protocol_to_toml(protocol: &Protocol) -> String {
    let mut names = Names::default();
    let mut rest: Vec<String> = protocol.stages().iter().map(|stage| names.stage(stage)).collect();
    if let Some(target) = protocol.target() {
        let mut lines =
            vec!["[target]".into(), format!("minimize = {}", names.quoted(target.objective()))];
        if !target.constraints().is_empty() {
            lines.push(format!(
                "subject_to = {}",
                list(target.constraints().iter().map(|cost| names.quoted(cost)))
            ));
        }
        lines.push(format!("best = {}", target.best()));
        rest.push(lines.join("\n"));
    }
    rest.extend(
        protocol
            .stated_preparation_units()
            .map(|units| format!("[resources]\npreparation = {units}")),
    );
    let block = |block: &Block| match block.ones() {
        Some(ones) => format!("{{ size = {}, ones = {ones} }}", block.size()),
        None => format!("{{ size = {} }}", block.size()),
    };
    let space = match protocol.space().blocks() {
        [only] if only.ones().is_none() => format!("qubits = {}", only.size()),
        blocks => format!("blocks = {}", list(blocks.iter().map(block))),
    };
    let head = [format!("format = {FORMAT}"), format!("[space]\n{space}")];
    [&head[..], &rest, &names.sections].concat().join("\n\n") + "\n"
}

/// The protocol as JSON of the same shape.
pub fn protocol_to_json(protocol: &Protocol) -> serde_json::Value {
    toml::from_str(&protocol_to_toml(protocol)).expect("the writer's own TOML is valid")
}

/// The costs met so far, with their distinct names and their sections of the file.
#[derive(Default)]
struct Names {
    known: Vec<(Cost, String)>,
    taken: BTreeSet<String>,
    sections: Vec<String>,
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn numbers(values: &[f64]) -> String {
    list(values.iter().map(|value| format!("{value:?}")))
}

/// A one-line TOML string. JSON's escapes are TOML's too, but for the delete character.
fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7F}', "\\u007F")
}

fn key(name: &str) -> String {
    let is_bare =
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare { name.into() } else { quote(name) }
}

fn term(term: &Term) -> String {
    let factors = [("x", term.x()), ("z", term.z())]
        .into_iter()
        .filter(|(_, variables)| !variables.is_empty());
    let factors: String =
        factors.map(|(kind, variables)| format!(", {kind} = {variables:?}")).collect();
    format!("  {{ weight = {:?}{factors} }},\n", term.weight())
}

fn angles(angles: &Angles, separator: &str) -> String {
    let gamma = match angles.phases() {
        1 => numbers(angles.gamma()),
        _ => list(angles.layers().map(|(row, _)| numbers(row))),
    };
    format!("gamma = {gamma}{separator}beta = {}", numbers(angles.beta()))
}

fn optimizer(optimizer: Optimizer) -> String {
    let method = match optimizer.method() {
        Method::Lbfgs => "lbfgs",
        Method::Adam => "adam",
        Method::Spsa => "spsa",
    };
    let rate = optimizer.rate().map_or(String::new(), |rate| format!(", rate = {rate:?}"));
    let (evaluations, starts) = (optimizer.evaluations(), optimizer.starts());
    format!(
        "optimizer = {{ method = \"{method}\"{rate}, evaluations = {evaluations}, starts = {starts} }}"
    )
}

impl Names {
    fn name(&mut self, cost: &Cost) -> String {
        if let Some((_, name)) = self.known.iter().find(|(known, _)| known.is(cost)) {
            return name.clone();
        }
        let (terms, parts) = cost.definition();
        let mut weights: Vec<(String, f64)> = Vec::new();
        for (weight, part) in parts {
            let name = self.name(part);
            match weights.iter_mut().find(|(known, _)| *known == name) {
                Some((_, total)) => *total += weight,
                None => weights.push((name, *weight)),
            }
        }
        let stem = cost.name().unwrap_or("cost");
        let mut candidates =
            std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name = candidates.find(|name| self.taken.insert(name.clone())).unwrap_or_default();
        let mut lines = vec![format!("[costs.{}]", key(&name))];
        if !weights.is_empty() {
            let entries: Vec<String> = weights
                .iter()
                .map(|(name, weight)| format!("{} = {weight:?}", key(name)))
                .collect();
            lines.push(format!("sum = {{ {} }}", entries.join(", ")));
        }
        match cost.table() {
            Some(values) if parts.is_empty() => lines.push(format!("values = {}", numbers(values))),
            _ if terms.is_empty() && !parts.is_empty() => {}
            _ => lines.push(format!("terms = [\n{}]", terms.iter().map(term).collect::<String>())),
        }
        self.sections.push(lines.join("\n"));
        self.known.push((cost.clone(), name.clone()));
        name
    }

    fn quoted(&mut self, cost: &Cost) -> String {
        quote(&self.name(cost))
    }

    fn stage(&mut self, stage: &Stage) -> String {
        let mixer = match stage.mixer() {
            Mixer::X => "x",
            Mixer::Xy => "xy",
            Mixer::Projector => "projector",
        };
        let mut lines = vec!["[[stages]]".into(), format!("mixer = \"{mixer}\"")];
        lines.extend(
            (stage.mixer_scale() != 1.0)
                .then(|| format!("mixer_scale = {:?}", stage.mixer_scale())),
        );
        lines.extend(stage.reference().map(|reference| format!("reference = {reference}")));
        lines.push(format!(
            "phases = {}",
            list(stage.phases().iter().map(|cost| self.quoted(cost)))
        ));
        let loss = self.quoted(stage.loss().cost());
        lines.push(match stage.loss().cvar_fraction() {
            Some(alpha) => format!("loss = {{ cvar = {loss}, alpha = {alpha:?} }}"),
            None if stage.loss().is_infeasibility() => {
                format!("loss = {{ infeasibility = {loss} }}")
            }
            None => format!("loss = {loss}"),
        });
        lines.push(format!("depth = {}", stage.depth()));
        let is_implied =
            |optimizer: &Optimizer| stage.starts().is_empty() && *optimizer == Optimizer::default();
        lines.extend(stage.optimizer().filter(|optimizer| !is_implied(optimizer)).map(optimizer));
        if let [first, more @ ..] = stage.starts() {
            lines.push(angles(first, "\n"));
            let starts: String =
                more.iter().map(|start| format!("  {{ {} }},\n", angles(start, ", "))).collect();
            lines.extend((!more.is_empty()).then(|| format!("more_starts = [\n{starts}]")));
        }
        lines.join("\n")
    }
}
