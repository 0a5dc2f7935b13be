//! The fields of a line of an MPS file.

/// The columns of the fields in a fixed file, where names may hold spaces.
const FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

/// The line before its comment. A lone `$` opens one, and so does a word after the second that starts
/// with `$` and is no name.
pub fn uncommented(line: &str, is_name: impl Fn(&str) -> bool) -> &str {
    let (mut start, mut words) = (0, 0);
    for piece in line.split_inclusive(char::is_whitespace) {
        let word = piece.trim_end();
        if word == "$" || words >= 2 && word.starts_with('$') && !is_name(word) {
            break;
        }
        start += piece.len();
        words += usize::from(!word.is_empty());
    }
    &line[..start]
}

pub fn free_fields(line: &str) -> Vec<&str> {
    line.split_whitespace().take(8).collect()
}

/// `None` unless all its words lie within the columns.
pub fn fixed_fields(line: &str) -> Option<Vec<&str>> {
    let cut = |&(start, end): &(usize, usize)| line.get(start..end.min(line.len())).map(str::trim);
    let fields: Vec<&str> = FIELDS.iter().filter_map(cut).filter(|f| !f.is_empty()).collect();
    let is_whole = fields.iter().flat_map(|f| f.split_whitespace()).eq(line.split_whitespace());
    is_whole.then_some(fields)
}

/// Whether every line of data fits the columns of a fixed file.
pub fn is_fixed(text: &str) -> bool {
    let is_data = |line: &&str| line.starts_with(' ') && !line.contains("'MARKER'");
    text.lines().filter(is_data).all(|line| fixed_fields(uncommented(line, |_| false)).is_some())
}
