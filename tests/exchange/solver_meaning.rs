//! A file means what its solver takes it to mean. `scripts/check-solvers` asks the solvers themselves.

use lpqaoa::formats::protocol_to_toml;

use crate::program_files::{formulation, solve};
use crate::support::assert_refused;

/// An LP file on the bits `a`, `b` and `c`.
fn lp(objective: &str, rest: &str) -> String {
    format!("{objective}\nSubject To\n {rest}\nBinary\n a b c\nEnd")
}

fn is_admitted(text: &str) -> bool {
    formulation(text, None).unwrap().account.contains("The solvers' tolerance")
}

/// An MPS file that minimizes `2 a + b` under `a + b ≥ 1`, with pieces of its text replaced.
fn mps(edits: &[(&str, &str)]) -> String {
    let text = "NAME\nROWS\n N  COST\n G  NEED\nCOLUMNS\n    M         'MARKER'                 'INTORG'\n    \
                a         COST         2   NEED         1\n    b         COST         1   NEED         1\n    \
                M         'MARKER'                 'INTEND'\nRHS\n    R         NEED         1\nBOUNDS\nENDATA";
    edits.iter().fold(text.into(), |text: String, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

#[test]
fn seventeen_digits_stand_for_the_decimal_that_was_typed() {
    let row = "+0.10000000000000001 a +0.20000000000000001 b + c <= +0.29999999999999999";
    let [printed, typed] = [row, "0.1 a + 0.2 b + c <= 0.3"].map(|row| lp("min -a - b", row));
    assert_eq!(solve(&printed), Ok((-2.0, 1)));
    let [a, b] = [printed, typed].map(|text| formulation(&text, None).unwrap());
    assert_eq!(
        (protocol_to_toml(&a.protocol), a.account),
        (protocol_to_toml(&b.protocol), b.account)
    );
}

#[test]
fn a_row_with_fractions_is_met_within_the_tolerance_and_the_account_says_so() {
    for (rows, optimum, is_told) in [
        ("0.3333333333333333 a + 0.6666666666666666 b + c = 1", 3.0, true),
        ("0.5 a + 0.4999996 b + c >= 1", 3.0, true),
        ("0.5 a + 0.499999 b + c >= 1", 4.0, false),
        ("a + b + 2 c >= 2.0000000000000004", 3.0, true),
        // The fractions reach the second row through a variable.
        ("0.3333333333333333 a + 0.6666666666666666 b + c - s = 0\n s >= 1", 3.0, true),
        ("a + b + 3 c - 3 s = 0\nBounds\n s >= 0.6666666666666667", 3.0, true),
        ("a + b + 3 c - 3 s >= 1\nBounds\n s = 0.33333333333333337", 3.0, true),
        // The tolerance is in the row's units, not in the slack's.
        ("0.5 a + 0.499 b + c - 10000 s = 1", 4.0, false),
        ("a + b + 2 c - n >= 0\nBounds\n 2.0000000001 <= n <= 2.5\nGeneral\n n", 3.0, true),
    ] {
        let text = lp("min a + 2 b + 4 c", rows);
        assert_eq!((solve(&text), is_admitted(&text)), (Ok((optimum, 1)), is_told), "{rows}");
    }
}

#[test]
fn a_row_of_whole_numbers_has_no_tolerance() {
    for rows in [
        "10000000 a + 9999999 b + 20000000 c >= 20000000",
        "a + b + 3 c - 10000000 s = 3",
        "9007199254740993 a + 9007199254740992 b + 2e16 c >= 18014398509481986",
    ] {
        let text = lp("min a + 2 b + 4 c", rows);
        assert_eq!((solve(&text), is_admitted(&text)), (Ok((4.0, 1)), false), "{rows}");
    }
}

/// Maximizes the ones among ten bits, too many for a table, under a row with these weights by turns.
fn wide(weights: [&str; 2], side: &str) -> String {
    let sum = |weights: [&str; 2]| {
        String::from_iter((0..10).map(|bit| format!(" + {} x{bit}", weights[bit % 2])))
    };
    let names = String::from_iter((0..10).map(|bit| format!(" x{bit}")));
    format!("max\n{}\nst\n{} {side}\nbin\n{names}\nend", sum(["1", "1"]), sum(weights))
}

#[test]
fn wide_rows_mean_the_same() {
    // Five thirds and two of the five two-thirds make 3.
    let thirds = wide(["0.333333333333", "0.666666666667"], "= 3");
    assert_eq!((solve(&thirds), is_admitted(&thirds)), (Ok((7.0, 10)), true));
    let file = protocol_to_toml(&formulation(&thirds, None).unwrap().protocol);
    assert!(!file.contains("excess"), "thirds have a quadratic penalty\n{file}");
    let roots = ["1.4142135623730951", "1.7320508075688772"];
    for (side, optimum, is_told) in
        [("<= 8.8031186", (6.0, 5), true), ("<= 8.8031", (5.0, 252), false)]
    {
        assert_eq!(
            (solve(&wide(roots, side)), is_admitted(&wide(roots, side))),
            (Ok(optimum), is_told)
        );
    }
    let large = wide(["100000000000000000", "100000000000000001"], "<= 500000000000000000");
    assert_eq!(solve(&large), Ok((5.0, 1)));
}

#[test]
fn whole_weights_keep_all_their_digits() {
    let (less, more) = ("9007199254740992", "9007199254740993");
    let best = Ok((2f64.powi(53), 1));
    assert_eq!(solve(&format!("h 1 2 0\nh -1 -2 0\n{more} 1 0\n{less} 2 0")), best);
    assert_eq!(solve(&lp(&format!("min {more} a + {less} b + 1e16 c"), "a + b + c = 1")), best);
    // A clause of ten literals is an `excess`. All that is hard leaves one of the two false.
    let rest = "3 4 5 6 7 8 9 10 11";
    let units = String::from_iter(rest.split(' ').map(|literal| format!("h -{literal} 0\n")));
    let long = format!("{units}h -1 -2 0\n{more} 1 {rest} 0\n{less} 2 {rest} 0");
    assert_eq!(solve(&long), best);
}

#[test]
fn an_mps_file_reads_as_in_the_solvers() {
    let bounds = |lines: &str| mps(&[("ENDATA", &format!("{lines}\nENDATA"))]);
    for (text, optimum) in [
        (mps(&[]), 1.0),
        (bounds(" FX B a 1\n BV B a"), 2.0),
        (bounds(" BV B a\n FX B a 1"), 2.0),
        (bounds(" UP B b 0\n BV B b"), 2.0),
        (mps(&[("    b ", "    *b")]), 1.0),
        (mps(&[("    b ", "*   b ")]), 2.0),
        (mps(&[("RHS", "    * the sides\nRHS")]), 1.0),
        (mps(&[(" G  NEED", "LAZYCONS 3\n G  NEED")]), 1.0),
        (
            mps(&[
                (" G  NEED", " N  MASS\n G  NEED"),
                ("    b ", "    b         MASS         9\n    b "),
            ]),
            1.0,
        ),
        (
            mps(&[
                (" G  NEED", " G  NEED $cover it"),
                ("RHS", "RHS $ sides"),
                ("1\nB", "1 $one\nB"),
            ]),
            1.0,
        ),
        (mps(&[("ROWS", "ROWS\n L  $CAP"), ("    b ", "    b COST 0 $CAP 1\n    b ")]), 2.0),
        // SCIP writes a square as two halves: here `a + b − b² ≥ 1`.
        (bounds("QCMATRIX NEED\n b b -0.5\n b b -0.5"), 2.0),
        // HiGHS leaves a variable out of the columns if it is only in products.
        (bounds(" BV B c\nQUADOBJ\n c c -6"), -2.0),
    ] {
        assert_eq!(solve(&text), Ok((optimum, 1)), "{text}");
    }
    assert_refused(
        solve(&bounds(" UP B a 2\n UP B a 5")),
        "line 14: `a` already has another bound",
    );
    assert_refused(solve(&bounds(" BV B c")), "line 13: `c` is not among the `COLUMNS`");
    // Its lines also fit the columns of a fixed file, as which it fails sooner.
    assert_refused(solve(&mps(&[("R         NEED", "R         NEAD")])), "line 11: row `NEAD`");
}

#[test]
fn ordinary_programs_are_not_refused() {
    let chain = String::from_iter((0..20).map(|link| format!(" n{link} - n{} <= 0\n", link + 1)));
    let links = String::from_iter((0..=20).map(|link| format!(" n{link}")));
    for (text, optimum) in [
        (lp("max 4 a + 3 b + c", "a + b + c <= 2\nLazy Constraints 2\n a + b <= 1"), 5.0),
        (
            "max a + 2 b + c\nst\n a + b - 3 c = 1\n 2 a + 3 b + 2 c <= 12\ngen\n a b c\nend"
                .into(),
            7.0,
        ),
        (lp("min 5 a + 2 b + c + 0 spare", "a + b >= 1\nBounds\n 0 <= spare <= 10"), 2.0),
        (lp("min 5 a + 2 b + c", "a + b >= 1\nBounds\n spare free\nGeneral\n spare other"), 2.0),
        (lp("min 5 a + 2 b + c - gift", "a + b >= 1\nBounds\n gift <= 0.5"), 1.5),
        (
            lp(
                "min level\nst\n a + b >= 1",
                "level - 5 a - c + [ b * c - 2 b ^2 ] >= 0.5\n c = 0\nBounds\n level free",
            ),
            2.5,
        ),
        ("min 2 a + b + 1\nst\n a + b >= 1\nbounds\n a = 1\n b = 2.5\nend".into(), 5.5),
        ("c No hard clause.\n3 1 2 0\n2 -1 0\n4 -2 0".into(), 2.0),
    ] {
        assert_eq!(solve(&text), Ok((optimum, 1)), "{text}");
    }
    let chained = format!("max n0\nst\n{chain} n20 <= 1\ngen\n{links}\nend");
    assert_eq!(solve(&chained), Ok((1.0, 1)));
    assert_refused(solve("min a\nst\n a >= 2\nbounds\n a = 1\nend"), "`c1` can never be met");
    // Its best value is the larger of 0 and `a − b`, which no polynomial of the row gives.
    assert_refused(solve(&lp("min over", "over - a + b >= 0")), "`over` is continuous");
}

#[test]
fn nothing_is_read_after_the_end() {
    let twice = lp("max 3 a + 2 b", "a + b <= 2") + "\nSubject To\n a + b <= 1\nEnd";
    assert_refused(solve(&twice), "line 7: `Subject To` stands after `End`");
    assert_refused(solve("h 1 2 0\n%\n0\nh -1 0"), "line 4: `h -1 0` stands after the closing `%`");
}
