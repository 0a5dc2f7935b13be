//! Text formats that these readers do not take, so that a refusal can name them.

use super::InstanceError;
use super::delimited::problem_line;

/// Refuses a text that has the keywords of another format.
pub(super) fn refuse(text: &str) -> Result<(), InstanceError> {
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with(['#', '\\', '%']);
    let lines = || text.lines().map(str::trim).filter(is_content).take(10_000);
    let first = lines().next().unwrap_or("").to_ascii_lowercase();
    let starts = |marks: &[&str]| marks.iter().any(|mark| first.starts_with(mark));
    let has =
        |marks: &[&str]| lines().any(|line| marks.iter().any(|m| m.eq_ignore_ascii_case(line)));
    let name = match () {
        _ if starts(&["<?xml", "<graphml", "<gexf"]) => "XML, such as GraphML or GEXF",
        _ if has(&["[[stages]]"]) => "a protocol for `lpqaoa run`",
        _ if starts(&["{", "["]) => "JSON, or a printed list",
        _ if has(&["graph [", "node ["]) => "GML",
        _ if starts(&["graph", "digraph", "strict"]) && first.contains('{') => "DOT",
        _ if starts(&["*vertices", "*network"]) => "Pajek",
        _ if starts(&[">>graph6<<", ">>sparse6<<"]) => "graph6",
        _ if has(&["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"]) => "TSPLIB",
        _ if has(&["ENDATA"]) => "MPS format, for `lpqaoa new program`",
        _ if has(&["subject to", "st", "s.t."]) && has(&["end"]) => {
            "LP format, for `lpqaoa new program`"
        }
        _ if problem_line(text, &["cnf", "wcnf"]).is_some() => "CNF, for `lpqaoa new program`",
        _ if problem_line(text, &["sp", "max", "min"]).is_some() => "a directed DIMACS network",
        _ => return Ok(()),
    };
    Err(InstanceError::whole(format!("this looks like {name}; it is not read here")))
}
