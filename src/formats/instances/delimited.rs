//! Tables as people and spreadsheets save them.

use super::number::{Notation, certain_decimal_mark, parse_count, parse_decimal};
use super::{InstanceError, quoted};
use crate::formats::budget::MemoryBudget;
use crate::model::{MAX_VARIABLES, ModelError};
use crate::numerics::{RBig, UBig};

/// The most cells in one row.
const MAX_COLUMNS: usize = 10_000;

/// What tools call a column that only labels the rows.
const INDEX: &[&str] = &["", "index", "idx", "id", "no", "no.", "nr", "unnamed: 0"];

/// A line that holds something. Its cells are trimmed, and empty ones at its end are dropped.
pub(super) struct Row {
    /// Counted from 1.
    pub line: usize,
    pub cells: Vec<String>,
    /// Whether only spaces part the cells.
    pub is_spaced: bool,
    notation: Notation,
}

/// Splits a text at tabs, semicolons, bars, commas or spaces, whichever its rows of numbers use.
///
/// Blank rows and comments are skipped. Titles and headers come as rows.
pub(super) fn rows(text: &str) -> impl Iterator<Item = Result<Row, InstanceError>> {
    split_lines(text, |line| !is_comment(line))
}

/// Refuses a comment such as `#ai,rust` if it could as well be a row whose first cell is a name.
pub(super) fn check_comments(
    text: &str,
    may_be_row: impl Fn(&Row) -> bool,
) -> Result<(), InstanceError> {
    match split_lines(text, starts_with_marked_name).flatten().find(may_be_row) {
        Some(row) => Err(row.error(format!(
            "this line is ambiguous: it may be a comment, or a row that starts with {}. Put such a \
             name in double quotes, or a space after the mark of a comment",
            quoted(&row.cells[0])
        ))),
        None => Ok(()),
    }
}

fn starts_with_marked_name(line: &str) -> bool {
    let name = line.trim_start().strip_prefix(['#', '%']);
    name.is_some_and(|name| name.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
}

fn split_lines(
    text: &str,
    is_taken: fn(&str) -> bool,
) -> impl Iterator<Item = Result<Row, InstanceError>> {
    let delimiter = detect_delimiter(text);
    let notation = detect_notation(text, delimiter);
    let mut splitter = delimiter.map(Splitter::new);
    let lines = (1..).zip(text.lines()).filter(move |(_, text)| is_taken(text));
    lines.filter_map(move |(line, text)| {
        if text.split(|c| is_separator(c, delimiter)).nth(MAX_COLUMNS).is_some() {
            return Some(Err(InstanceError::at(line, format!("more than {MAX_COLUMNS} columns"))));
        }
        let mut cells = match &mut splitter {
            Some(splitter) => splitter.split(text),
            None => text.split_whitespace().map(clean).collect(),
        };
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Ok(Row { line, cells, is_spaced: delimiter.is_none(), notation }))
    })
}

/// The first `most` rows.
pub(super) fn first_rows(text: &str, most: usize) -> Result<Vec<Row>, InstanceError> {
    let mut memory = MemoryBudget::default();
    let keep = |row: Result<Row, InstanceError>| {
        let row = row?;
        memory.spend(row.cells.iter().map(|cell| 128 + cell.len()).sum(), "the table")?;
        Ok(row)
    };
    rows(text).take(most).map(keep).collect()
}

/// Empties the lines whose first word is one of `marks`, or starts with a `%` that is among them.
pub(super) fn without_comments(text: &str, marks: &[&str]) -> String {
    let is_marked = |line: &str| {
        let first = words(line).next().unwrap_or("");
        let is_quoted_name =
            line.trim_start().strip_prefix('"').is_some_and(starts_with_marked_name);
        let first = if first.starts_with('%') && !is_quoted_name { "%" } else { first };
        marks.iter().any(|mark| mark.eq_ignore_ascii_case(first))
    };
    text.lines().flat_map(|line| [if is_marked(line) { "" } else { line }, "\n"]).collect()
}

/// The words of a line of keywords, whatever parts them.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || ",;\"".contains(c)).filter(|word| !word.is_empty())
}

/// The number of the first line in the style of DIMACS that starts `p KIND`, for one of `kinds`.
pub(super) fn problem_line(text: &str, kinds: &[&str]) -> Option<usize> {
    let is_problem = |line: &str| {
        let mut words = words(line);
        words.next().is_some_and(|p| p.eq_ignore_ascii_case("p"))
            && words.next().is_some_and(|word| kinds.iter().any(|k| k.eq_ignore_ascii_case(word)))
    };
    text.lines().position(is_problem).map(|index| index + 1)
}

impl Row {
    /// In a header, the column that labels the rows.
    pub fn index_column(&self) -> Option<usize> {
        self.cells.iter().position(|name| INDEX.contains(&name.to_lowercase().as_str()))
    }

    /// A cell that must hold a count or the number of a vertex or variable.
    pub fn whole(&self, column: usize, what: &str) -> Result<usize, InstanceError> {
        let number = u32::try_from(self.count(column, what)?);
        let beyond = |_| self.error(format!("a {what} is beyond every limit"));
        number.map(|number| number as usize).map_err(beyond)
    }

    /// Whether there is such a cell, and it looks like a number.
    pub fn is_number(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| is_numeric(cell))
    }

    /// All cells, if each is a whole number.
    pub fn whole_numbers(&self) -> Option<Vec<usize>> {
        (0..self.cells.len()).map(|column| self.whole(column, "number").ok()).collect()
    }

    /// Refuses a row that has cells beyond those that will be read.
    pub fn check_width(&self, width: usize) -> Result<(), InstanceError> {
        if self.cells.len() <= width {
            return Ok(());
        }
        Err(self.error(format!(
            "{} cells, where at most {width} belong; a number that holds the delimiter needs quotes",
            self.cells.len()
        )))
    }

    /// Refuses a header that promises another number of `what` than `found`.
    pub fn check_count(
        &self,
        what: &str,
        promised: usize,
        found: usize,
    ) -> Result<(), InstanceError> {
        if promised == found {
            return Ok(());
        }
        Err(self.error(format!("the header gives {promised} {what}, but {found} follow")))
    }

    /// A header's number of vertices or variables, which a protocol must be able to hold.
    pub fn size(&self, column: usize, what: &'static str) -> Result<usize, InstanceError> {
        let size = self.whole(column, what.trim_start_matches("the "))?;
        ModelError::check_range(what, size, 1, MAX_VARIABLES).map_err(|error| self.error(error))
    }

    /// The column that has one of these lower-case names, in any letter case.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>, InstanceError> {
        let named = |&column: &usize| names.contains(&self.cells[column].to_lowercase().as_str());
        let mut found = (0..self.cells.len()).filter(named);
        match (found.next(), found.next()) {
            (_, Some(_)) => Err(self.error(format!("two columns are headed `{}`", names[0]))),
            (first, None) => Ok(first),
        }
    }

    /// The exact value of a cell; `what` names it in a message.
    pub fn decimal(&self, column: usize, what: &str) -> Result<RBig, InstanceError> {
        self.parse(column, what, |cell| parse_decimal(cell, self.notation))
    }

    /// The double nearest to a cell. A whole number that is written out must keep all its digits.
    pub fn real(&self, column: usize, what: &str) -> Result<f64, InstanceError> {
        let value = self.parse(column, what, |cell| {
            let exact = parse_decimal(cell, self.notation)?;
            let double = exact.to_f64().value();
            let is_kept = RBig::try_from(double).is_ok_and(|own| own == exact);
            match is_kept || !exact.is_int() || cell.contains(['e', 'E']) {
                true => Ok(double),
                false => Err("has more digits than a double holds; write it with an exponent to have it rounded"),
            }
        })?;
        ModelError::check_finite("a number", value).map_err(|error| self.error(error))
    }

    /// Whether the row is text, and no row of numbers with a label or a misprint in it.
    pub fn is_title(&self) -> bool {
        let filled = || self.cells.iter().filter(|cell| !cell.is_empty());
        let numbers = filled().filter(|cell| is_numeric(cell)).count();
        numbers == 0 || filled().count() - numbers >= 2
    }

    /// A cell that must hold a whole number, zero or more.
    pub fn count(&self, column: usize, what: &str) -> Result<UBig, InstanceError> {
        self.parse(column, what, parse_count)
    }

    pub fn error(&self, cause: impl ToString) -> InstanceError {
        InstanceError::at(self.line, cause)
    }

    fn parse<T>(
        &self,
        column: usize,
        what: &str,
        parse: impl Fn(&str) -> Result<T, &'static str>,
    ) -> Result<T, InstanceError> {
        let cell = self.cells.get(column).filter(|cell| !cell.is_empty());
        let cell = cell.ok_or_else(|| self.error(format!("the {what} is missing")))?;
        parse(cell).map_err(|cause| self.error(format!("the {what} {} {cause}", quoted(cell))))
    }
}

/// The delimiter of the last rows, as titles stand at the top. `None` stands for spaces.
fn detect_delimiter(text: &str) -> Option<u8> {
    let lines = || text.lines().map(str::trim).filter(|line| !is_comment(line));
    let is_header =
        |line: &str| !line.contains(char::is_numeric) && line.replace(", ", "").contains(',');
    let has_header = lines().take(1000).any(is_header);
    // The commas of `1 2 0,5` are decimal, but not that of `1,4 000` under `energy,count`.
    let is_decimal = |word: &str| {
        is_numeric(word) && word.trim_matches(',') == word && word.matches(',').count() == 1
    };
    let delimiter_of = |line: &str| {
        let has =
            |mark: &u8| line.split('"').step_by(2).any(|part| part.contains(char::from(*mark)));
        let has_spaces = line.contains(' ');
        let commas = || line.split(' ').filter(|word| word.contains(','));
        match (*b"\t;|,").into_iter().find(has) {
            Some(b',') if has_spaces && !has_header && commas().all(is_decimal) => Some(None),
            found => (found.is_some() || has_spaces).then_some(found),
        }
    };
    // Two rows outvote the last one, which may be faulty or the tip of a triangle.
    match lines().rev().filter_map(delimiter_of).take(3).collect::<Vec<_>>()[..] {
        [_, second @ Some(_), third] if second == third => second,
        ref last => last.first().copied().flatten(),
    }
}

/// A file that shows its decimal mark in one number is taken to use it in all.
fn detect_notation(text: &str, delimiter: Option<u8>) -> Notation {
    let lines = || text.lines().filter(|line| !is_comment(line));
    let has = |mark: char| {
        let cells = lines().flat_map(|line| line.split(move |c| is_separator(c, delimiter)));
        cells
            .map(|cell| cell.trim().trim_matches('"'))
            .any(|cell| certain_decimal_mark(cell) == Some(mark))
    };
    match (has('.'), has(',')) {
        (false, true) => Notation::CommaFirst,
        (true, false) => Notation::PointFirst,
        _ if delimiter == Some(b';') => Notation::Either,
        _ => Notation::PointFirst,
    }
}

/// A line that starts with `#`, or a Markdown fence. A spreadsheet's error value, such as `#N/A` or
/// `#DIV/0!`, or the `####` of a narrow column, starts a row of data and must not be skipped.
fn is_comment(line: &str) -> bool {
    let line = line.trim();
    let (first_cell, rest) = line.split_once([',', ';', '|', '\t', ' ']).unwrap_or((line, ""));
    let is_error_value = first_cell.ends_with(['!', '?', '#']) || first_cell.contains('/');
    let is_data =
        is_error_value && first_cell != "#" && rest.starts_with(|c: char| c.is_ascii_digit());
    line.starts_with("```") || line.starts_with('#') && !is_data
}

/// Whether the cell looks like a number, well formed or not.
pub(super) fn is_numeric(cell: &str) -> bool {
    cell.chars().all(|c| c.is_ascii_digit() || "eE+-\u{2212}.,".contains(c))
        && cell.contains(|c: char| c.is_ascii_digit())
}

fn is_separator(character: char, delimiter: Option<u8>) -> bool {
    delimiter.map_or(character.is_whitespace(), |delimiter| character == char::from(delimiter))
}

fn clean(cell: &str) -> String {
    let is_padding =
        |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200B}' | '\u{FEFF}');
    cell.trim_matches(is_padding).into()
}

/// Splits one line at a time, so that a stray quote cannot swallow the rows below it.
struct Splitter {
    reader: csv::Reader<std::io::Cursor<Vec<u8>>>,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true);
        Self { reader: builder.from_reader(std::io::Cursor::default()) }
    }

    fn split(&mut self, line: &str) -> Vec<String> {
        *self.reader.get_mut().get_mut() = line.into();
        let mut record = csv::StringRecord::new();
        self.reader
            .seek_raw(std::io::SeekFrom::Start(0), csv::Position::new())
            .and_then(|()| self.reader.read_record(&mut record))
            .expect("reading valid text from memory cannot fail");
        record.iter().map(clean).collect()
    }
}
