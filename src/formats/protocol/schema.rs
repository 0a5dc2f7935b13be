//! The shape of a protocol file, before any check of its values.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{
    DeserializeOwned, Deserializer, Error, IntoDeserializer, MapAccess, SeqAccess, Visitor,
};

use crate::model::{Method, Mixer};

/// Read on its own, so that a newer file is refused for its version and not for its keys.
#[derive(Deserialize)]
pub struct Version {
    pub format: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a protocol")]
pub struct File {
    pub format: u64,
    pub space: Space,
    pub initial: Option<Initial>,
    pub costs: Named<Cost>,
    pub stages: Vec<Stage>,
    pub target: Option<Target>,
    pub resources: Option<Resources>,
    pub labels: Option<Labels>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `qubits` or `blocks`")]
pub struct Space {
    pub qubits: Option<usize>,
    pub blocks: Option<Vec<BlockTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a block, such as { size = 4, ones = 2 }")]
pub struct BlockTable {
    pub size: usize,
    pub ones: Option<usize>,
    pub words: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `bias`, `bitstring` or `amplitudes`")]
pub struct Initial {
    pub bias: Option<Vec<f64>>,
    pub bitstring: Option<String>,
    pub amplitudes: Option<Vec<Tuple<f64>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `terms`, `sum`, `values` or `excess`")]
pub struct Cost {
    pub terms: Option<Vec<Term>>,
    pub sum: Option<Named<f64>>,
    pub values: Option<Vec<f64>>,
    pub excess: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a term, such as { weight = 1, x = [0, 4] }")]
pub struct Term {
    pub weight: f64,
    #[serde(default)]
    pub x: Vec<usize>,
    #[serde(default)]
    pub z: Vec<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a stage")]
pub struct Stage {
    #[serde(deserialize_with = "in_any_case")]
    pub mixer: Mixer,
    pub pairs: Option<PairList>,
    pub ordered: Option<bool>,
    pub mixer_scale: Option<f64>,
    pub reference: Option<usize>,
    pub phases: Vec<String>,
    pub loss: Loss,
    pub depth: Option<usize>,
    pub repeat: Option<u64>,
    pub gamma: Option<Vec<Row>>,
    pub beta: Option<Vec<f64>>,
    pub optimizer: Option<Optimizer>,
    #[serde(default)]
    pub more_starts: Vec<Start>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `gamma` and `beta`")]
pub struct Start {
    pub gamma: Vec<Row>,
    pub beta: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table, such as { method = \"adam\" }")]
pub struct Optimizer {
    #[serde(default, deserialize_with = "in_any_case_if_given")]
    pub method: Option<Method>,
    pub rate: Option<f64>,
    pub evaluations: Option<usize>,
    pub starts: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `minimize`")]
pub struct Target {
    pub minimize: String,
    #[serde(default)]
    pub subject_to: Vec<String>,
    pub best: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `preparation`")]
pub struct Resources {
    pub preparation: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `variables` or `maximize`")]
pub struct Labels {
    #[serde(default)]
    pub variables: Vec<Label>,
    #[serde(default)]
    pub maximize: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a label, such as { name = \"open\", x = 4 }")]
pub struct Label {
    pub name: String,
    pub x: Option<usize>,
    pub cost: Option<String>,
}

/// One of a few fixed words.
fn in_any_case<'de, D: Deserializer<'de>, T: DeserializeOwned>(word: D) -> Result<T, D::Error> {
    T::deserialize(String::deserialize(word)?.to_lowercase().into_deserializer())
}

fn in_any_case_if_given<'de, D: Deserializer<'de>>(word: D) -> Result<Option<Method>, D::Error> {
    let word = Option::<String>::deserialize(word)?;
    word.map(|word| in_any_case(word.into_deserializer())).transpose()
}

/// An entry of a loss's table: the name of its cost, or its parameter.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the name of a cost, or a number")]
pub enum LossEntry {
    Name(String),
    Number(f64),
}

pub enum Loss {
    Expectation(String),
    Table(BTreeMap<String, Option<LossEntry>>),
}

impl<'de> Deserialize<'de> for Loss {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = Loss;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("the name of a cost, or a table that names a kind of loss")
            }
            fn visit_str<E: Error>(self, name: &str) -> Result<Loss, E> {
                Ok(Loss::Expectation(name.into()))
            }
            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Loss, A::Error> {
                BTreeMap::deserialize(MapAccessDeserializer::new(map)).map(Loss::Table)
            }
        }
        deserializer.deserialize_any(Either)
    }
}

/// Exactly two values. A plain array would let TOML drop a third.
#[derive(Deserialize)]
#[serde(try_from = "Vec<T>")]
pub struct Tuple<T>(pub [T; 2]);

impl<T> TryFrom<Vec<T>> for Tuple<T> {
    type Error = String;
    fn try_from(values: Vec<T>) -> Result<Self, String> {
        let found = values.len();
        values.try_into().map(Self).map_err(|_| format!("expected two numbers, but found {found}"))
    }
}

pub enum PairList {
    Ring,
    Listed(Vec<Tuple<usize>>),
}

impl<'de> Deserialize<'de> for PairList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = PairList;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("\"ring\", or a list of pairs such as [[0, 1], [1, 2]]")
            }
            fn visit_str<E: Error>(self, name: &str) -> Result<PairList, E> {
                let unknown = || E::invalid_value(serde::de::Unexpected::Str(name), &self);
                name.eq_ignore_ascii_case("ring").then_some(PairList::Ring).ok_or_else(unknown)
            }
            fn visit_seq<A: SeqAccess<'de>>(self, pairs: A) -> Result<PairList, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(pairs)).map(PairList::Listed)
            }
        }
        deserializer.deserialize_any(Either)
    }
}

/// One layer's `γ`: a list, or a bare number for one phase.
pub struct Row(pub Vec<f64>);

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = Row;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("an angle, or a list with an angle for each phase")
            }
            fn visit_f64<E: Error>(self, angle: f64) -> Result<Row, E> {
                Ok(Row(vec![angle]))
            }
            fn visit_i64<E: Error>(self, angle: i64) -> Result<Row, E> {
                self.visit_f64(angle as f64)
            }
            fn visit_u64<E: Error>(self, angle: u64) -> Result<Row, E> {
                self.visit_f64(angle as f64)
            }
            fn visit_seq<A: SeqAccess<'de>>(self, angles: A) -> Result<Row, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(angles)).map(Row)
            }
        }
        deserializer.deserialize_any(Either)
    }
}

/// Values by name. JSON lets a name repeat, which would silently lose a value, so that is refused.
pub struct Named<T>(pub BTreeMap<String, T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
            type Value = Named<T>;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a table whose keys are names of costs")
            }
            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Named<T>, A::Error> {
                let mut entries = BTreeMap::new();
                while let Some(name) = map.next_key::<String>()? {
                    if entries.contains_key(&name) {
                        return Err(A::Error::custom(format!("`{name}` is given twice")));
                    }
                    entries.insert(name, map.next_value()?);
                }
                Ok(Named(entries))
            }
        }
        deserializer.deserialize_map(Entries(PhantomData))
    }
}
