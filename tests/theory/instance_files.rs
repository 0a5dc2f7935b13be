//! EC3 files and tables of levels, as people save them.

use lpqaoa::formats::instances::{GapInstance, interpret_ec3};
use lpqaoa::problems::ec3::Ec3;
use proptest::prelude::*;

use crate::support::{message, seeded};

#[test]
fn every_spelling_of_a_table_gives_the_same_levels() {
    let spellings = [
        "energy,count\n0,1\n1.5,4000000\n",
        "Levels, run 7\n\n\"Count\",\" ENERGY \",note\n\"4,000,000\",\"1,5\",\"a, b\"\n1,0,\n,,\n",
        "sep=;\nenergy;count\n0,0;1\n1,5;4.000.000\n",
        "# counted by hand\nenergy\tcount\n-0\t1.0\n+15e-1\t4e6\n#2\t7\n",
        "  energy   count\n  0   1\n  1.50   3999999\n  1.5   1\n",
        "```\nenergy|count\n0|1\n1.5|4 000 000\n```\n",
    ];
    for text in spellings {
        let (levels, _) = GapInstance::parse(text).unwrap().into_levels(None, &|_| {}).unwrap();
        assert_eq!(levels.to_string(), "0:1 3/2:4000000", "{text}");
    }
}

#[test]
fn a_doubtful_table_is_refused_with_its_line_and_cause() {
    let long = format!("1,{}", "9".repeat(2001));
    let wide = ",1".repeat(10_000);
    let rows = [
        ("1,", "the count is missing"),
        ("NaN,3", "the energy `NaN` is not a number"),
        ("#N/A,3", "the energy `#N/A` is not a number"),
        ("####,3", "is not a number"),
        ("1.2.3,3", "is not a number"),
        ("1,2.5", "not a whole number"),
        ("1,-2", "not a whole number"),
        ("1,\"4,000\"", "is ambiguous"),
        ("\"1,234\",4", "is ambiguous"),
        ("1,4,000", "3 cells, where at most 2 belong"),
        ("1,1.26765E+30", "rounded by a spreadsheet"),
        ("1e999999999,1", "exponent beyond the limit"),
        (&long, "longer than the limit"),
        (&wide, "more than 10000 columns"),
    ];
    for (row, cause) in rows {
        let refusal = message(GapInstance::parse(&format!("energy,count\n0,1\n\n{row}\n")));
        assert!(refusal.starts_with("line 4: ") && refusal.contains(cause), "{refusal}");
    }
    assert!(message(GapInstance::parse("energy;count\n0;1\n1.234;1")).contains("is ambiguous"));
    assert!(
        message(GapInstance::parse("energy,count,Count\n0,1,1"))
            .contains("two columns are headed `count`")
    );
    assert!(message(GapInstance::parse("0,1\n1,3")).contains("found neither a header"));
    assert!(
        message(GapInstance::parse(&format!("energy,count\n{}", "0,1\n".repeat(100_001))))
            .contains("100000 rows")
    );
}

#[test]
fn ec3_files_may_have_titles_comments_and_other_separators() {
    let text = "My instance\nc a comment\nP EC3 5 2\n\n1\t2\t3 0 # first\n% between\n5,4,3\n";
    assert_eq!(
        GapInstance::parse(text),
        Ok(GapInstance::Ec3(Ec3::new(5, vec![[0, 1, 2], [4, 3, 2]]).unwrap()))
    );
}

#[test]
fn a_bad_ec3_file_is_refused_with_its_line_and_cause() {
    let files = [
        ("1 2 3\np ec3 3 1", "line 1: a clause comes before"),
        ("p ec3 3", "line 1: expected `p ec3"),
        ("p ec3 3 2\n1 2 3", "line 1: the header gives 2 clauses, but 1 follow"),
        ("p ec3 9999 0", "line 1: the number of variables is 9999"),
        ("p ec3 4 1\n1 2 3 4", "line 2: a clause is three variables"),
        ("p ec3 4 1\n1 2 0", "line 2: `0` is not a variable"),
        ("p ec3 4 1\n1 -2 3", "line 2: `-2` is not a variable"),
        ("p ec3 4 1\n\n1 2 5", "line 3: clause 1 names variable 5"),
        ("A title", "found no line `p ec3"),
        ("p cnf 4 1", "this looks like CNF"),
    ];
    for (text, start) in files {
        let refusal = message(interpret_ec3(text));
        assert!(refusal.starts_with(start), "{refusal}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_printed_instance_reads_back(variables in 3..50usize, clauses in 0..20usize, seed: u64) {
        let instance = Ec3::random(variables, clauses, seed).unwrap();
        prop_assert_eq!(interpret_ec3(&instance.to_string()).unwrap().instance, instance);
    }

    #[test]
    fn any_text_gives_an_instance_or_a_short_message(
        text in "(energy[,; ]count\n0[,; ]1|p ec3 5 1)?\n[0-9eE,;.\"# \t\n'é\u{2212}+-]{0,30}",
    ) {
        if let Err(error) = GapInstance::parse(&text) {
            prop_assert!((10..300).contains(&error.to_string().len()));
        }
    }
}
