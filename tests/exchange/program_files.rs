//! LP, MPS and DIMACS files, packed or not.

use std::io::Write;

use lpqaoa::formats::instances::{ProgramFormat, interpret_program};
use lpqaoa::formats::{MAX_TEXT_BYTES, decode_text, parse_protocol, protocol_to_toml, read_text};
use lpqaoa::problems::program::{Formulation, Staging};
use lpqaoa::sim::{TargetSet, target_positions};

use crate::support::assert_refused;

fn file(name: &str) -> String {
    read_text(format!("tests/data/exchange/{name}").as_ref()).unwrap()
}

pub fn formulation(text: &str, format: Option<ProgramFormat>) -> Result<Formulation, String> {
    let program = interpret_program(text, format).map_err(|error| error.to_string())?.instance;
    program.formulate(&Staging::default()).map_err(|error| error.to_string())
}

/// The optimum in the file's own sense, and the number of optima, from the protocol's file.
fn solve_as(text: &str, format: Option<ProgramFormat>) -> Result<(f64, usize), String> {
    let protocol = parse_protocol(&protocol_to_toml(&formulation(text, format)?.protocol)).unwrap();
    let set = TargetSet::new(protocol.space(), protocol.target().unwrap()).unwrap();
    let sign = if protocol.labels().maximizes() { -1.0 } else { 1.0 };
    Ok((
        sign * set.value(),
        target_positions(protocol.space(), protocol.target().unwrap()).unwrap().len(),
    ))
}

pub fn solve(text: &str) -> Result<(f64, usize), String> {
    solve_as(text, None)
}

fn edited(name: &str, old: &str, new: &str) -> String {
    let text = file(&format!("samples/{name}"));
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, 1)
}

/// `solvers/write.py` wrote the files, and printed these optima of Gurobi 14.0 and HiGHS 1.16. The
/// files in one row hold one program. CPLEX 22.2 writes a maximum to MPS as a minimum, and does not
/// negate its constant.
#[test]
fn the_files_of_five_tools_have_the_optima_that_the_solvers_find() {
    for (names, optimum) in [
        (&["pulp.lp", "pulp.mps"][..], 9.0),
        (&["docplex.lp", "cplex.lp", "gurobi.lp", "gurobi.mps"], 17.5),
        (&["cplex.mps"], 2.5),
        (&["highs.lp", "highs.mps"], 19.0),
    ] {
        for name in names {
            assert_eq!(solve(&file(&format!("solvers/{name}"))), Ok((optimum, 1)), "{name}");
        }
    }
}

#[test]
fn other_spellings_mean_the_same() {
    // With b = 1 and n = -1 the slack is 4, and the objective 3 + 1 + 2 - 0.5 + 1.
    let optimum = Ok((6.5, 1));
    for (old, new) in [
        ("Maximize\n gain:", "\\ A comment\nMAX"),
        ("Subject To", "s.t."),
        ("3b", "30e-1 b + 0 c"),
        ("- n +", "+ - n +"),
        ("pick: a + b + c = 1", "one-of[1,-2] : a +\n b + c + 1 == 2"),
        ("-1 <= n - 2 a <= 1", "1 >= n - 2 a >= -1\n 0 <= 3\n n <= +infinity"),
        (" rest:", "Lazy Constraints\n rest:"),
        ("-2 <= n <= 3", "n free\n 3.7 >= n\n s <= 1e30"),
        ("-2 <= n <= 3", "n >= -inf"),
        ("Binary\n a b c", "binaries a b\n c\nSemi-Continuous"),
    ] {
        assert_eq!(solve(&edited("ranges.lp", old, new)), optimum, "{new}");
    }
    for (old, new) in [
        ("OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE"),
        ("NAME\nOBJSENSE MAX", "*SENSE:Maximize\nNAME two words"),
        ("ROWS\n", "OBJNAME gain\nROWS\n N unused\n"),
        (" E band", " L band"),
        (" R gain -1 pick 1\n R band 1 rest 3", " gain -1\n pick 1 band 1\n rest 3"),
        (" LO B n -2", " MI B n\n BV B a\n UI B b 1\n PL B s"),
        ("QUADOBJ\n a b 2", "QMATRIX\n b a 2\n a b 2"),
    ] {
        assert_eq!(solve(&edited("ranges.mps", old, new)), optimum, "{new}");
    }
    let fixed = "NAME\nROWS\n N  my cost\n G  row 1\nCOLUMNS\n    var 1     my cost   2              row 1     1\n\
                 RHS\n              row 1     2.5\nBOUNDS\n UI B         var 1     7\nENDATA";
    assert_eq!(solve(fixed), Ok((6.0, 1)));
    let keywords = "min\n end + 2 bin\nst\n end\n + bin >= 1\nBinary\n end\n bin\nEnd";
    assert_eq!(solve(keywords), Ok((1.0, 1)));
}

#[test]
fn what_is_not_understood_is_refused_by_name() {
    for (old, new, cause) in [
        ("General\n n\n", "", "variable `n` is continuous"),
        ("General", "SOS\n s1: S1:: a:1 b:2\nGeneral", "line 11: the section `SOS`"),
        ("General", "Semi-continuous\n s\nGeneral", "the section `Semi-continuous`"),
        ("General", "General Constraints\n g: s = MAX ( a , b )\nGeneral", "`General Constraints`"),
        ("Maximize", "Maximize multi-objectives", "`multi-objectives`"),
        ("Maximize\n gain:", "max:", "lp_solve"),
        ("pick: a", "pick: c = 1 -> a", "indicator"),
        ("c = 1", "c = 1 + n", "line 4: expected the end of constraint `pick`"),
        ("c = 1", "c = n", "a number on the right side"),
        ("] / 2", "]", "followed by `/ 2`"),
        ("n ^2", "n ^3", "a power must be 2"),
        ("2 a +", "2 a * b +", "found `*`"),
        ("0.5 s", "0,5 s", "decimals take a point"),
        ("a <= 1", "a >= 1", "the same way"),
        ("End", "", "cut short"),
        ("End", "End\n a", "stands after `End`"),
        ("c = 1", "c = 4", "constraint `pick` can never be met"),
        ("-2 <= n <= 3", "0.2 <= n <= 0.8", "the bounds of `n`"),
        (
            "General\n n",
            "st\n m >= 1\nGeneral\n n m\nst\n k - m >= 0\n m - k >= -1\nGeneral\n k",
            "integer `m` has no upper bound",
        ),
        (
            "General\n n",
            "General\n n m\nBounds\n m <= 1e6",
            "`m`, from 0 to 1000000, needs 20 bits",
        ),
    ] {
        assert_refused(solve(&edited("ranges.lp", old, new)), cause);
    }
    for (old, new, cause) in [
        ("QUADOBJ", "SOS", "the section `SOS`"),
        ("QUADOBJ", "INDICATORS", "the section `INDICATORS`"),
        ("QUADOBJ", "QSECTION gain", "the section `QSECTION`"),
        ("QUADOBJ", "QMATRIX", "must be symmetric"),
        (" n n -1", " b a 2", "given twice"),
        (" a band -2", " a pick 1", "in row `pick` twice"),
        (" a band -2", " a bend -2", "line 11: row `bend`"),
        (" R band 1", " S band 1", "`S` is a second set"),
        (" UP B n 3", " SC B n 3", "semi-continuous"),
        (" LO B n -2\n UP B n 3", " UP B n -1", "negative upper bound"),
        ("ENDATA", "", "cut short"),
    ] {
        assert_refused(solve(&edited("ranges.mps", old, new)), cause);
    }
    for (old, new, cause) in [
        ("4 5 20", "4 6 20", "says 6 clauses, but there are 5"),
        ("4 5 20", "400 5 20", "line 2: the formula has 400 variables"),
        ("4 -1 0", "4 -1", "no closing 0"),
        ("4 -1 0", "5 -1 0", "`5` is no literal"),
        ("3 -1 0", "-3 -1 0", "negative"),
    ] {
        assert_refused(solve(&edited("soft.wcnf", old, new)), cause);
    }
    assert_refused(solve("3 -1 0\n-2 1 0"), "add `p cnf VARIABLES CLAUSES`");
    assert_refused(solve("<graphml>"), "GraphML");
}

#[test]
fn hard_clauses_must_hold_and_soft_ones_cost_their_weight() {
    // Only x1, x4 and not x2, with either x3, leave nothing false but `-1`.
    assert_eq!(solve(&file("samples/soft.wcnf")), Ok((3.0, 2)));
    assert_eq!(solve("h 1 2 0\nh -2 3 -4 0\n3 -1 0\n5 -2 0\n2 4 -1 0"), Ok((3.0, 2)));
    assert_eq!(solve("p cnf 3 3\n1 2\n 0 -1 -2 -2 0\n3 -3 0\n%\n0"), Ok((0.0, 4)));
    let contradiction = "p cnf 1 3\n1 0\n-1 0\n0";
    assert_eq!(solve_as(contradiction, Some(ProgramFormat::Maxsat)), Ok((2.0, 2)));
    assert_refused(solve(contradiction), "`clause_3` can never be met");
    // Clauses of ten literals are too long for a polynomial.
    let long = "h 1 2 3 4 5 6 7 8 9 10 0\n7 -1 -2 -3 -4 -5 -6 -7 -8 -9 -10 0";
    assert_eq!(solve(long), Ok((0.0, 1022)));
}

#[test]
fn packed_files_open_within_the_limit() {
    for extension in ["gz", "xz"] {
        let name = format!("samples/soft.wcnf.{extension}");
        assert_eq!(file(&name), file("samples/soft.wcnf"));
        let bytes = std::fs::read(format!("tests/data/exchange/{name}")).unwrap();
        assert_eq!(decode_text(&bytes.repeat(2)).unwrap(), file(&name).repeat(2));
        assert_refused(decode_text(&bytes[..bytes.len() - 5]), "cannot unpack");
    }
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&vec![b' '; MAX_TEXT_BYTES as usize + 1]).unwrap();
    assert_refused(decode_text(&packer.finish().unwrap()), "more than the limit of 16 MiB");
}
