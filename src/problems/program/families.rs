//! Constraints that belong together, as their names tell.

use std::collections::BTreeMap;

/// A name without its indices: `cap[2,a]`, `cap(2)`, `cap#2`, `cap_2_7` and `cap27` are all `cap`.
/// Digits before a separate index stay, so Zimpl's `c1_5` and `c2_5` differ.
pub fn family(name: &str) -> &str {
    let is_separator = |c: char| "_.,-$@".contains(c);
    let mut stem = name.split(['[', '(', '{', '#']).next().unwrap_or(name);
    while let Some((before, index)) = stem.rsplit_once(is_separator)
        && index.bytes().all(|byte| byte.is_ascii_digit())
    {
        stem = before;
    }
    if stem.len() == name.len() {
        stem = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    }
    if stem.is_empty() { "constraints" } else { stem }
}

/// The family if indices may be words too: `cap_alice` and `cap_bob` are both `cap`.
pub fn first_word(name: &str) -> &str {
    let words = family(name).split(['_', '.', '-', '$', '@']);
    words.into_iter().find(|word| !word.is_empty()).map_or("constraints", family)
}

/// The members under each key, in the order in which the keys first occur.
pub fn grouped<'a>(
    members: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> &'a str,
) -> Vec<(&'a str, Vec<usize>)> {
    let mut groups = BTreeMap::<&str, Vec<usize>>::new();
    members.for_each(|member| groups.entry(key(member)).or_default().push(member));
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, members)| members[0]);
    groups
}

/// Whether the pattern is the name or its family. A `*` stands for any text.
pub fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else {
        return pattern == name || pattern == family(name);
    };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let inside = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    let after = |rest: &'_ str, piece| rest.find(piece).map(|at| at + str::len(piece));
    inside.is_some_and(|inside| {
        middle
            .split('*')
            .try_fold(inside, |rest, piece| Some(&rest[after(rest, piece)?..]))
            .is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_are_no_part_of_a_family() {
        for name in ["cap", "cap[2,a]", "cap(2)", "cap#2", "cap_2_7", "cap27", "cap_(1,_2)"] {
            assert_eq!(family(name), "cap", "{name}");
        }
        let others = ["c1_5", "R114", "_C3", "max_load_1", "0017"].map(family);
        assert_eq!(others, ["c1", "R", "_C", "max_load", "constraints"]);
        assert_eq!(["cap_alice_1", "c1_5", "_C3"].map(first_word), ["cap", "c", "C"]);
    }

    #[test]
    fn a_star_is_any_text() {
        for (pattern, is_match) in
            [("*", true), ("c*[1,*]", true), ("*a*p*", true), ("cap*cap", false), ("*p*a*", false)]
        {
            assert_eq!(matches(pattern, "cap[1,2]"), is_match, "{pattern}");
        }
    }
}
