//! `docs/claims.md` has a section for each claim of the catalogue, and says of it what the code says.

use lpqaoa::claims::{Claim, Status, catalogue};

const PAGE: &str = include_str!("../../docs/claims.md");

/// Each heading that is a claim's id, with the paragraphs below it. A paragraph is put on one line,
/// without the marks of a quotation.
fn sections(page: &str) -> Vec<(String, Vec<String>)> {
    let unwrapped = |paragraph: &str| {
        Vec::from_iter(paragraph.lines().map(|line| line.trim_start_matches("> "))).join(" ")
    };
    let section = |text: &str| {
        let (id, body) = text.strip_prefix("## `")?.split_once("`\n")?;
        Some((id.to_owned(), body.trim().split("\n\n").map(unwrapped).collect()))
    };
    page.replace("\r\n", "\n").split("\n#").filter_map(section).collect()
}

fn check_section(claim: &Claim, paragraphs: &[String]) -> Result<(), String> {
    let (id, status) = (claim.id(), claim.status().to_string());
    let opening = [
        format!("**{}{}.** {}.", status[..1].to_uppercase(), &status[1..], claim.place()),
        format!("{}.", claim.statement()),
    ];
    let has = |label: &str| paragraphs.iter().any(|paragraph| paragraph.starts_with(label));
    if !paragraphs.starts_with(&opening) {
        Err(format!("`{id}` should open with:\n\n{}\n\n> {}", opening[0], opening[1]))
    } else if !has("Check: ") {
        Err(format!("`{id}` should have a paragraph that starts with `Check:`"))
    } else if has("Proof: ") != (claim.status() == Status::Proved) {
        Err(format!("`{id}` is {status}; all proved claims, and no others, have a `Proof:`"))
    } else {
        Ok(())
    }
}

fn check(page: &str) -> Result<(), String> {
    let (claims, sections) = (catalogue(), sections(page));
    let ids = Vec::from_iter(claims.iter().map(Claim::id));
    if !sections.iter().map(|(id, _)| id).eq(&ids) {
        return Err(format!("the sections should be, in this order: {}", ids.join(", ")));
    }
    claims.iter().zip(&sections).try_for_each(|(claim, (_, body))| check_section(claim, body))
}

#[test]
fn the_page_is_in_step_with_the_catalogue() {
    check(PAGE).unwrap_or_else(|difference| panic!("docs/claims.md: {difference}"));
}

#[test]
fn a_page_that_is_out_of_step_is_noticed() {
    for (right, wrong) in [
        ("### `duhamel`", "### Duhamel"),
        ("### Mutation score", "### `no-such-claim`"),
        ("Lemma S3.2", "Lemma S3.3"),
        ("**Tested.**", "**Proved.**"),
        ("**Measured.**", ""),
        ("q_N ≤ 2", "q_N ≤ 3"),
        ("Check: ", ""),
        ("Proof: ", "Partial proof: "),
        ("Partial proof: ", "Proof: "),
    ] {
        assert!(check(&PAGE.replacen(right, wrong, 1)).is_err(), "`{wrong}` for `{right}`");
    }
}
