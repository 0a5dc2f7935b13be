//! Every relative link of the manual leads to a file, and every anchor to a heading there.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

fn events(text: &str) -> Parser<'_> {
    Parser::new_ext(text, Options::ENABLE_TABLES)
}

/// As GitHub makes them: in lower case, without punctuation, and numbered where a heading repeats.
fn anchors(text: &str) -> HashSet<String> {
    let (mut anchors, mut words) = (HashSet::new(), String::new());
    for event in events(text) {
        match event {
            Event::Start(Tag::Heading { .. }) => words.clear(),
            Event::Text(more) | Event::Code(more) => words.push_str(&more),
            Event::End(TagEnd::Heading(_)) => {
                let mut name = words.to_lowercase().replace(' ', "-");
                name.retain(|c| c.is_alphanumeric() || "-_".contains(c));
                let (mut anchor, mut repeats) = (name.clone(), 0);
                while !anchors.insert(anchor) {
                    repeats += 1;
                    anchor = format!("{name}-{repeats}");
                }
            }
            _ => {}
        }
    }
    anchors
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    match anchor {
        "" => target.exists(),
        _ => fs::read_to_string(target).is_ok_and(|text| anchors(&text).contains(anchor)),
    }
}

fn dead_links(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let links = events(&text).filter_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url),
        _ => None,
    });
    links.filter(|link| !link.contains("://") && !resolves(page, link)).map(String::from).collect()
}

#[test]
fn the_manual_has_no_dead_link() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain(["README.md", "CHANGELOG.md", "proofs/README.md"].map(|name| root.join(name)));
    let dead = pages.map(|page| (dead_links(&page), page)).filter(|(links, _)| !links.is_empty());
    assert_eq!(Vec::from_iter(dead), []);
}

#[test]
fn missing_files_figures_and_headings_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("a.md");
    let text = "# Top\n\
        [ok](#top) [ok](b.md#run---top-k) [ok](b.md#twice-1) [ok](https://example.org) `[ok](code)`\n\
        [x](c.md) ![x](c.svg) [x](#twice) [x](b.md#twice-2) [x](b.md#comment)\n\n\
        | A |\n|---|\n| [x](b.md#top) |\n";
    fs::write(&page, text).unwrap();
    let other = "# `run --top K`?\n## Twice\n## Twice\n```sh\n# comment\n```\n";
    fs::write(folder.path().join("b.md"), other).unwrap();
    let dead = ["c.md", "c.svg", "#twice", "b.md#twice-2", "b.md#comment", "b.md#top"];
    assert_eq!(dead_links(&page), dead);
}
