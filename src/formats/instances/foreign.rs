//! Text formats that these readers do not take, so that a refusal can name them.

use super::InstanceError;
use super::delimited::{problem_line, words};

/// The format that the text announces, if it is none of ours.
pub(super) fn name(text: &str) -> Option<&'static str> {
    let lines = || {
        let is_content = |line: &&str| !line.is_empty() && !line.starts_with(['#', '\\', '%']);
        text.lines().map(str::trim).filter(is_content).take(10_000)
    };
    let first: String = lines().next()?.chars().take(200).collect::<String>().to_lowercase();
    let starts = |keywords: &[&str]| words(&first).next().is_some_and(|w| keywords.contains(&w));
    let has_line = |keywords: &[&str]| {
        lines().any(|line| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(line)))
    };
    let has = |mark: &str| lines().any(|line| line.contains(mark));
    let known = [
        (has("<graphml"), "GraphML"),
        (has("<gexf"), "GEXF"),
        (first.starts_with("<?xml"), "XML"),
        (first.starts_with(['{', '[']) && !has("="), "JSON, or a printed list"),
        (has("[[stages]]"), "a protocol, which `lpqaoa run` takes"),
        (has_line(&["graph [", "node ["]), "GML"),
        (starts(&["graph", "digraph", "strict"]) && has("{") && (has("--") || has("->")), "DOT"),
        (starts(&["*vertices", "*network"]), "Pajek"),
        (first.starts_with(">>graph6<<") || first.starts_with(">>sparse6<<"), "graph6"),
        (has_line(&["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"]), "TSPLIB"),
        (has_line(&["ENDATA"]), "a program in MPS format"),
        (has_line(&["subject to", "st", "s.t."]) && has_line(&["end"]), "a program in LP format"),
        (problem_line(text, &["cnf", "wcnf"]).is_some(), "a formula in DIMACS CNF"),
        (problem_line(text, &["sp", "max", "min"]).is_some(), "a directed DIMACS network"),
    ];
    known.into_iter().find_map(|(is_it, name)| is_it.then_some(name))
}

/// Refuses a text that announces another format.
pub(super) fn refuse(text: &str) -> Result<(), InstanceError> {
    name(text).map_or(Ok(()), |name| {
        let is_program = name.starts_with("a program") || name.starts_with("a formula");
        let advice = if is_program { ", but by `lpqaoa new program`" } else { "" };
        Err(InstanceError::whole(format!("this looks like {name}; it is not read here{advice}")))
    })
}
