//! The self-contained `report.html`.

use super::tables::{self, Table};
use crate::experiments::{Experiment, Summary};

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccc; }
svg { max-width: 100%; height: auto; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 1rem 0; }
th, td { padding: 0.2rem 0.7rem; text-align: right; white-space: nowrap; }
th { border-bottom: 2px solid #444; }
tr:nth-child(even) { background: #f3f5f7; }
summary { cursor: pointer; }
";

const COMPARISON: &str = "<p><em>Paper</em> is the value of Zhou, An and Liu, “Learned-projector QAOA for hierarchical \
optimization”, and <em>ratio</em> is ours over theirs. <em>Runs</em> says how many of the paper’s runs a row covers; each had the \
paper’s full budget. A row with fewer runs is compared with the same runs of the authors, and with nothing \
if they do not publish those. An <em>envelope</em> \
takes the best of the rows above it on each instance.</p>";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn row(tag: &str, cells: &[impl AsRef<str>]) -> String {
    let cells = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell.as_ref())));
    format!("<tr>{}</tr>\n", cells.collect::<String>())
}

fn table(table: &Table) -> String {
    let body: String = table.rows.iter().map(|cells| row("td", cells)).collect();
    format!("<div class=\"wide\"><table>\n{}{body}</table></div>\n", row("th", &table.header))
}

pub fn paragraph(text: &str) -> String {
    format!("<p>{}</p>\n", escape(text))
}

pub fn section(experiment: &Experiment, rows: &[Summary], svg: &str) -> String {
    format!(
        "<h2 id=\"{}\">{}</h2>\n{svg}\n{}<p>{}</p>\n<details><summary>Every quantity, with bootstrap intervals over instances</summary>\n{}</details>\n",
        escape(&experiment.name),
        escape(&experiment.title),
        table(&tables::headline(experiment, rows)),
        escape(&tables::notes(rows)),
        table(&tables::details(rows)),
    )
}

pub fn document(experiments: &[Experiment], sections: &[String]) -> String {
    let link = |e: &Experiment| {
        format!("<li><a href=\"#{}\">{}</a></li>", escape(&e.name), escape(&e.title))
    };
    let contents: String = experiments.iter().filter(|_| experiments.len() > 1).map(link).collect();
    let comparison =
        if experiments.iter().any(|experiment| experiment.is_published) { COMPARISON } else { "" };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>lpqaoa report</title>\n<style>{STYLE}</style>\n</head>\n<body>\n\
         <h1>lpqaoa report</h1>\n<p>Measured with lpqaoa {}.</p>\n{comparison}\n<ul>{contents}</ul>\n{}</body>\n</html>\n",
        crate::VERSION,
        sections.concat(),
    )
}
