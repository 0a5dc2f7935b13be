//! Lists of edges between numbered or named vertices.

use unicode_normalization::UnicodeNormalization;

use super::edges::{Edge, assemble, ends, origin, span, stand_alone};
use super::header::{Body, body, named_ends};
use super::{Found, GraphFormat, MAX_ROWS, SIZE, counts};
use crate::formats::instances::delimited::{Row, check_comments, is_numeric};
use crate::formats::instances::{InstanceError, check_name, quoted};
use crate::model::MAX_VARIABLES;
use crate::problems::pairs;

/// `rows` are those of the `text`, and `first_edge` is a line that is known to hold an edge.
pub(super) fn read(
    text: &str,
    rows: &[Row],
    format: Option<GraphFormat>,
    first_edge: Option<usize>,
) -> Result<Found, InstanceError> {
    let is_named = format.map_or_else(|| has_names(rows), |format| format == GraphFormat::Named);
    let body = body(rows, is_named, first_edge)?;
    check_comments(text, |comment| body.could_hold(comment, is_named))?;
    let Some(first) = body.rows.first() else {
        return Err(InstanceError::whole(
            "found no row of two vertices, such as `0 1` or `0,1,2.5`",
        ));
    };
    // Whether it is a header or an edge, this row shows that the graph is too large.
    let is_large =
        first.cells.len() > 1 && first.whole(0, "vertex").is_ok_and(|n| n > MAX_VARIABLES);
    if is_large && !is_named && body.columns.is_none() {
        first.size(0, SIZE)?;
    }
    if rows.len() == MAX_ROWS {
        let cause = format!("more edges than {MAX_VARIABLES} vertices, the limit, can have");
        return Err(rows[MAX_ROWS - 1].error(cause));
    }
    let mut found = if is_named {
        named(&body, format.is_some() || first_edge == Some(first.line))?
    } else {
        numbered(&body, format)?
    };
    if body.above.is_some() {
        found.notes.push(format!("the text above line {} is a title or a header", first.line));
    }
    found.notes.extend(body.columns.and_then(|columns| columns.note));
    Ok(found)
}

/// Whether no row has two numbers that could be its vertices, and there are names in their place.
fn has_names(rows: &[Row]) -> bool {
    if let Some([a, b]) = rows.iter().find_map(named_ends) {
        return !rows.iter().any(|row| row.is_number(a) && row.is_number(b));
    }
    let count = |row: &Row, numeric: bool| {
        row.cells.iter().filter(|cell| !cell.is_empty() && is_numeric(cell) == numeric).count()
    };
    let has_index = rows.iter().any(|row| row.index_column().is_some());
    rows.last().is_some_and(|last| count(last, false) >= 2)
        && rows.iter().all(|row| count(row, true) < 2 + usize::from(has_index))
}

impl Body<'_> {
    /// The columns of the vertices and of the weight in a row like this one, and its most cells.
    fn layout(&self, row: &Row) -> ([usize; 2], Option<usize>, usize) {
        let headed = self.columns.as_ref().map(|own| (own.ends, own.weight, own.width));
        headed.unwrap_or(([0, 1], (row.cells.len() > 2).then_some(2), 3))
    }

    /// Whether a comment stands below the header and has the shape of an edge.
    fn could_hold(&self, comment: &Row, is_named: bool) -> bool {
        let (ends, weight, width) = self.layout(self.rows.first().unwrap_or(comment));
        let is_end = |&end: &usize| comment.is_number(end) || is_named && end < comment.cells.len();
        let has_attributes = comment.cells.get(2).is_some_and(|cell| cell.starts_with('{'));
        let width = if self.columns.is_some() { width } else { 2 + weight.iter().count() };
        let fits = comment.cells.len() <= width && weight.is_none_or(|own| comment.is_number(own));
        self.above.is_none_or(|above| above.line < comment.line)
            && ends.iter().all(is_end)
            && (fits || has_attributes)
    }

    fn edges(
        &self,
        rows: &[Row],
        mut vertex: impl FnMut(&Row, usize) -> Result<usize, InstanceError>,
    ) -> Result<Vec<Edge>, InstanceError> {
        let edge = |row: &Row| {
            let ([a, b], weight, width) = self.layout(row);
            row.check_width(width)?;
            let ends = [vertex(row, a)?, vertex(row, b)?];
            let weight = weight.map(|column| row.real(column, "weight")).transpose()?;
            Ok(Edge { line: row.line, ends, weight })
        };
        rows.iter().map(edge).collect()
    }

    /// The column, among three without names, that is as plausibly a row number beside two vertices.
    /// Only a table with a header or a delimiter comes from a tool that numbers its rows, and only
    /// under a header that is one name short may the numbers stand last.
    fn possible_row_numbers(&self) -> Option<usize> {
        let table: Vec<Vec<usize>> =
            self.rows.iter().map(Row::whole_numbers).collect::<Option<_>>()?;
        let is_table = self.columns.is_none() && (self.above.is_some() || !self.rows[0].is_spaced);
        if !is_table || table.len() < 3 || table.iter().any(|row| row.len() != 3) {
            return None;
        }
        let is_plausible = |&column: &usize| {
            let others = [usize::from(column == 0), if column == 0 { 2 } else { 1 }];
            let edge =
                |row: &Vec<usize>| Edge { line: 0, ends: others.map(|c| row[c]), weight: None };
            let edges: Vec<Edge> = table.iter().map(edge).collect();
            (0..=1).any(|first| (first..).zip(&table).all(|(number, row)| row[column] == number))
                && assemble(&edges, 0, MAX_VARIABLES, &[]).is_ok()
                && (self.above.is_some() || stand_alone(&edges))
        };
        let is_one_short = self.above.is_some_and(|header| header.cells.len() == 2);
        [0].into_iter().chain(is_one_short.then_some(2)).find(is_plausible)
    }
}

fn named(body: &Body, is_first_an_edge: bool) -> Result<Found, InstanceError> {
    let mut names: Vec<String> = Vec::new();
    let edges = body.edges(body.rows, |row, column| {
        let name = row.cells.get(column).filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| row.error("the vertex is missing"))?;
        check_name(name, row.line)?;
        match names.iter().position(|known| known == name) {
            Some(vertex) => Ok(vertex),
            None if names.len() == MAX_VARIABLES => {
                Err(row.error(format!("more than {MAX_VARIABLES} vertices, the limit")))
            }
            None => {
                names.push(name.clone());
                Ok(names.len() - 1)
            }
        }
    })?;
    let (first, rest) = (edges[0], &edges[1..]);
    let is_apart = first.weight.is_none() && ends(rest).all(|end| !first.ends.contains(&end));
    if is_apart && body.columns.is_none() && !is_first_an_edge {
        return Err(body.rows[0].error(
            "this row is ambiguous: its names do not come again, so it may be an edge or a header. \
             Give `--format` `named` for an edge, or head the columns `source` and `target`",
        ));
    }
    let mut notes = vec!["with named vertices, numbered as they first appear".into()];
    let letters =
        |name: &str| name.nfkc().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let plain: Vec<String> = names.iter().map(|name| letters(name)).collect();
    if let Some((a, b)) = pairs(names.len()).find(|&(a, b)| plain[a] == plain[b]) {
        notes.push(format!(
            "{} and {} look alike, but are two vertices",
            quoted(&names[a]),
            quoted(&names[b])
        ));
    }
    let graph = assemble(&edges, 0, names.len(), &names)?;
    Ok(Found { graph, notes, names })
}

fn numbered(body: &Body, chosen: Option<GraphFormat>) -> Result<Found, InstanceError> {
    let is_gset = matches!(chosen, Some(GraphFormat::Gset | GraphFormat::GsetFrom0));
    let is_count = |row: &&Row| !is_gset && row.cells.len() == 1;
    let (count_lines, rows) =
        body.rows.split_at(body.rows.iter().take(2).take_while(is_count).count());
    let edges = body.edges(rows, |row, column| {
        row.whole(column, "vertex").map_err(|error| match row.cells.get(column) {
            Some(cell) if cell.contains(char::is_alphabetic) => InstanceError::whole(format!(
                "{error}; for vertices with names, give `--format` `named`"
            )),
            _ => error,
        })
    })?;
    let row_numbers = body.possible_row_numbers();
    let format = match chosen {
        Some(format) => format,
        None if !count_lines.is_empty() => GraphFormat::Counted,
        None if row_numbers.is_some() => {
            return Err(rows[0].error(format!(
                "column {} is ambiguous: it may belong to the edges, or only number the rows. \
                 Give `--format` `edges-from{}` for two vertices and a weight, or head the \
                 columns `index`, `source` and `target`",
                row_numbers.unwrap_or(0) + 1,
                origin(&edges)
            )));
        }
        None if body.columns.is_some() && edges[0].weight.is_some() => {
            [GraphFormat::EdgesFrom0, GraphFormat::EdgesFrom1][origin(&edges)]
        }
        None => counts::detect(&edges)?,
    };
    let (first, vertices, edges) = match format {
        GraphFormat::Counted if count_lines.is_empty() => {
            return Err(rows[0].error("expected a line with the number of vertices"));
        }
        GraphFormat::Counted => {
            let vertices = counts::vertices_from_lines(count_lines, &edges, chosen.is_some())?;
            (origin(&edges), vertices, &edges[..])
        }
        GraphFormat::Gset | GraphFormat::GsetFrom0 => {
            let (header, rest) = (edges[0], &edges[1..]);
            if header.ends[1] != rest.len() || !header.weight.is_none_or(counts::is_flag) {
                return Err(rows[0].error(format!(
                    "expected a Gset header `VERTICES {}`, as that many edges follow",
                    rest.len()
                )));
            }
            (usize::from(format == GraphFormat::Gset), header.ends[0], rest)
        }
        _ => {
            for line in count_lines {
                line.check_count("edges", line.whole(0, "count")?, edges.len())?;
            }
            let first = usize::from(format == GraphFormat::EdgesFrom1);
            (first, span(&edges) + origin(&edges) - first, &edges[..])
        }
    };
    let mut notes = vec![format!("whose file counts from {first}")];
    if edges.len() < body.rows.len() {
        notes.push(format!("line {} is a count, not an edge", body.rows[0].line));
    }
    Ok(Found { graph: assemble(edges, first, vertices, &[])?, notes, names: Vec::new() })
}
