//! From a [`Protocol`] to the text of a protocol file.

use std::collections::BTreeSet;

use super::FORMAT;
use crate::model::{
    Angles, Block, Cost, Definition, Extra, Labels, Method, Optimizer, PairGraph, Preparation,
    Protocol, Stage, Term,
};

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
    rest.extend(names.labels(protocol.labels()));
    let space = protocol.space();
    let block = |(place, block): (usize, &Block)| {
        let constraint = match (block.ones(), space.words(place)) {
            (Some(ones), _) => format!(", ones = {ones}"),
            (_, Some(words)) => format!(", words = {words:?}"),
            (None, None) => String::new(),
        };
        format!("{{ size = {}{constraint} }}", block.size())
    };
    let blocks = match space.blocks() {
        [only] if space.is_unconstrained() => format!("qubits = {}", only.size()),
        blocks => format!("blocks = {}", list(blocks.iter().enumerate().map(block))),
    };
    let mut head = vec![format!("format = {FORMAT}"), format!("[space]\n{blocks}")];
    head.extend(initial(&protocol.initial().0).map(|line| format!("[initial]\n{line}")));
    [head, rest, names.sections].concat().join("\n\n") + "\n"
}

fn initial(preparation: &Preparation) -> Option<String> {
    Some(match preparation {
        Preparation::Uniform => return None,
        Preparation::Bias(chances) => format!("bias = {}", numbers(chances)),
        Preparation::Bitstring(bits) => {
            format!("bitstring = \"{}\"", bits.iter().map(f64::to_string).collect::<String>())
        }
        Preparation::Amplitudes(amplitudes) => {
            format!("amplitudes = {}", list(amplitudes.iter().map(|z| numbers(&[z.re, z.im]))))
        }
    })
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
        Method::Resonance => return "optimizer = { method = \"resonance\" }".into(),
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
        let lines = match cost.definition() {
            Definition::Sum { terms, parts } => self.sum(terms, parts),
            Definition::Extra(Extra::Values(values)) => format!("values = {}", numbers(values)),
            Definition::Extra(Extra::Excess(inner)) => format!("excess = {}", self.quoted(inner)),
        };
        let name = self.add_section(cost.name().unwrap_or("cost"), &lines);
        self.known.push((cost.clone(), name.clone()));
        name
    }

    fn sum(&mut self, terms: &[Term], parts: &[(f64, Cost)]) -> String {
        let (mut entries, mut named) = (Vec::new(), BTreeSet::new());
        for (weight, part) in parts {
            let mut name = self.name(part);
            // A name stands once in a sum, and adding its weights here would round them.
            if !named.insert(name.clone()) {
                name = self.add_section(&name, &format!("sum = {{ {} = 1.0 }}", key(&name)));
            }
            entries.push(format!("{} = {weight:?}", key(&name)));
        }
        let sum = (!parts.is_empty()).then(|| format!("sum = {{ {} }}", entries.join(", ")));
        let terms = (!terms.is_empty() || parts.is_empty())
            .then(|| format!("terms = [\n{}]", terms.iter().map(term).collect::<String>()));
        sum.into_iter().chain(terms).collect::<Vec<_>>().join("\n")
    }

    /// Returns the name that the section got: `stem`, with a number if that is taken.
    fn add_section(&mut self, stem: &str, lines: &str) -> String {
        let mut candidates =
            std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name = candidates.find(|name| self.taken.insert(name.clone())).unwrap_or_default();
        self.sections.push(format!("[costs.{}]\n{lines}", key(&name)));
        name
    }

    fn quoted(&mut self, cost: &Cost) -> String {
        quote(&self.name(cost))
    }

    fn labels(&mut self, labels: &Labels) -> Option<String> {
        let variable = |(name, cost): &(String, Cost)| {
            let value = match cost.terms().as_deref() {
                Some([term]) if (term.weight(), term.x().len(), term.z().len()) == (1.0, 1, 0) => {
                    format!("x = {}", term.x()[0])
                }
                _ => format!("cost = {}", self.quoted(cost)),
            };
            format!("  {{ name = {}, {value} }},\n", quote(name))
        };
        let variables: String = labels.variables().iter().map(variable).collect();
        (labels.maximizes() || !variables.is_empty()).then(|| {
            format!("[labels]\nmaximize = {}\nvariables = [\n{variables}]", labels.maximizes())
        })
    }

    fn stage(&mut self, stage: &Stage) -> String {
        let mut lines = vec!["[[stages]]".into(), format!("mixer = \"{}\"", stage.mixer().name())];
        lines.extend(match &stage.pairs().graph {
            PairGraph::Complete => None,
            PairGraph::Ring => Some("pairs = \"ring\"".into()),
            PairGraph::Listed(pairs) => Some(format!("pairs = {pairs:?}")),
        });
        lines.extend(stage.pairs().is_ordered().then(|| "ordered = true".into()));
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
        lines.push(match stage.loss().form() {
            None => format!("loss = {loss}"),
            Some((form, value)) => match form.parameter.zip(value) {
                Some((key, value)) => {
                    format!("loss = {{ {} = {loss}, {key} = {value:?} }}", form.word)
                }
                None => format!("loss = {{ {} = {loss} }}", form.word),
            },
        });
        lines.extend((!stage.is_resonant()).then(|| format!("depth = {}", stage.depth())));
        lines.extend((stage.repeat() > 1).then(|| format!("repeat = {}", stage.repeat())));
        lines.extend(stage.optimizer().filter(|_| !stage.has_default_training()).map(optimizer));
        if let [first, more @ ..] = stage.starts() {
            lines.push(angles(first, "\n"));
            let starts: String =
                more.iter().map(|start| format!("  {{ {} }},\n", angles(start, ", "))).collect();
            lines.extend((!more.is_empty()).then(|| format!("more_starts = [\n{starts}]")));
        }
        lines.join("\n")
    }
}
