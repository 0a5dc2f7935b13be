//! The protocol file's spellings and limits.

use lpqaoa::formats::{
    parse_protocol, protocol_to_commented_toml, protocol_to_json, protocol_to_toml,
};

use crate::support::{STAGED, assert_refused, staged};

#[test]
fn every_spelling_of_a_protocol_gives_the_same_one() {
    let protocol = staged(&[]);
    for text in [
        protocol_to_json(&protocol).to_string(),
        protocol_to_commented_toml(&protocol, "two lines,\nand a \u{7} bell"),
        format!("```toml\n{STAGED}```\n"),
        STAGED.replace("\"xy\"", "\"XY\""),
    ] {
        assert_eq!(protocol_to_toml(&parse_protocol(&text).unwrap()), protocol_to_toml(&protocol));
    }
}

#[test]
fn a_message_names_the_place_and_the_cause() {
    let long = "a".repeat(100_000);
    for (text, cause) in [
        (" \n".into(), "the text is empty"),
        (STAGED.replace("\"xy\"", "“xy”"), "U+201C"),
        (STAGED.replace("size = 4", "size = 4.5"), "expected a whole number"),
        ("{\n\"format\": \"1\"}".into(), "line 2, column 13: invalid type"),
        (format!("{long} = 1\n{STAGED}"), "aaa..."),
    ] {
        assert_refused(parse_protocol(&text), cause);
    }
}

#[test]
fn each_limit_is_refused_by_name() {
    let repeated =
        |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let costs = |count, body: &dyn Fn(usize) -> String| {
        STAGED.to_owned() + &repeated(count, &|i| format!("[costs.c{i}]\n{}\n", body(i)))
    };
    let wide = repeated(20_000, &|i| {
        format!(
            "{{ weight = 1, z = {:?} }},",
            Vec::from_iter((0..15).filter(|bit| i >> bit & 1 == 1))
        )
    });
    let with_wide = |text: String| {
        text.replace("size = 1 }", "size = 9 }") + &format!("[costs.wide]\nterms = [{wide}]\n")
    };
    let stage = "[[stages]]\nmixer = \"xy\"\nphases = [\"fine\"]\nloss = \"fine\"\ndepth = 1\n";
    let constraints = format!("[target]\nminimize = \"fine\"\nsubject_to = {:?}\n", ["wide"; 5001]);
    for (text, cause) in [
        (costs(10_000, &|_| "terms = []".into()), "the number of costs is 10002"),
        (costs(200, &|i| format!("sum = {{ c{} = 1 }}", i + 1)), "nested more than 100 deep"),
        (with_wide(costs(201, &|_| "sum = { wide = 1 }".into())), "more than 4000000 terms"),
        (with_wide(STAGED.to_owned() + &constraints), "more than 100000000 terms"),
        (STAGED.to_owned() + &stage.repeat(99), "the number of stages is 101"),
        (STAGED.to_owned() + &stage.replace("= 1", "= 100001"), "the depth is 100001"),
        (STAGED.replace("0.7,", &format!("{}.0,", "9".repeat(5000))), "line 7"),
        (format!("a = {}", "[".repeat(10_000)), "recursion"),
        (format!("{{\"a\": {}", "[".repeat(10_000)), "unknown field `a`"),
    ] {
        assert_refused(parse_protocol(&text), cause);
    }
}
