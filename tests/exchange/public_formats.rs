//! Files as other tools write them. Each is read with the right optimum, or the reader asks.

use lpqaoa::formats::instances::{
    GapInstance, GraphFormat, QuboFormat, interpret_ec3, interpret_graph, interpret_qubo,
};
use lpqaoa::formats::read_text;
use lpqaoa::model::Space;
use lpqaoa::problems::{Graph, Qubo};
use lpqaoa::sim::cost_values;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{assert_refused, parse_graph, parse_qubo};

fn sample(name: &str) -> String {
    read_text(format!("tests/data/exchange/samples/{name}").as_ref()).unwrap()
}

/// The number of vertices and the best cut, by trying every cut.
fn best_cut(text: &str, format: Option<GraphFormat>) -> (usize, f64) {
    let graph = parse_graph(text, format).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let cut = |side: usize| {
        let crossing = graph.edges().iter().filter(|(a, b, _)| (side >> a ^ side >> b) & 1 == 1);
        crossing.map(|edge| edge.2).sum::<f64>()
    };
    (graph.vertices(), (0..1 << graph.vertices()).map(cut).fold(0.0, f64::max))
}

fn values(qubo: &Qubo) -> Vec<f64> {
    let space: Space = qubo.protocol(1).unwrap().space().clone();
    cost_values(&space, &qubo.cost().unwrap()).unwrap()
}

fn qubo(text: &str, format: Option<QuboFormat>) -> Vec<f64> {
    let reading = interpret_qubo(text, format, None);
    values(&reading.unwrap_or_else(|error| panic!("{text}\n{error}")).instance)
}

fn minimum(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

#[test]
fn sample_graphs_have_their_known_cuts() {
    for (name, expected) in [
        ("header-from0.txt", (7, 7.0)),
        ("index-column.csv", (5, 4.0)),
        ("dimacs.col", (5, 5.0)),
        ("count-line.txt", (5, 5.0)),
        ("adjacency.txt", (5, 5.0)),
        ("graph.mtx", (5, 5.0)),
        ("names.edgelist", (4, 3.0)),
        ("numpy2.edgelist", (3, 3.5)),
    ] {
        assert_eq!(best_cut(&sample(name), None), expected, "{name}");
    }
    let flagged = sample("header-with-flag.txt");
    assert_refused(parse_graph(&flagged, None), "Give `--format` `gset` or `edges-from1`");
    assert_eq!(best_cut(&flagged, Some(GraphFormat::Gset)), (5, 8.0));
}

#[test]
fn other_spellings_of_a_weighted_triangle() {
    for text in [
        "3 3\n0 1 1\n1 2 2\n0 2 4",
        "3\n3\n1 2 1\n2 3 2\n1 3 4",
        "% sym weighted\n% 3 3 3\n1 2 1\n2 3 2\n1 3 4",
        "0 1 4\n1 0 2\n4 2 0",
        "0,1,4\n0,0,2\n0,0,0",
        "0\t1\t4\n\t0\t2\n\t\t0,0",
        "3\n0 1 4\n1 0 2\n4 2 0",
        ",x,y,z\nx,0,1,4\ny,1,0,2\nz,4,2,0",
        ",0,1,2\n0,0,1,4\n1,1,0,2\n2,4,2,0",
        ",0,1,2\n0,0,1,1\n1,1,2,2\n2,0,2,4",
        "id,n1,n2,weight\n7,0,1,1\n8,1,2,2\n9,0,2,4",
        "n2,,weight,n1,note\n1,0,1,0,fine\n2,1,2,1,\n2,2,4,0,checked",
        "weight,n1,n2\n1,0,1\n2,1,2\n4,0,2",
        "Edge,Edge,Data\nsource,target,weight\nx,y,1\ny,z,2\nx,z,4",
        "from,to,weight,year\nx,y,1,1999\ny,z,2,2000\nx,z,4,2001",
        "a b 1\nb c 2\na c 4",
        "Friends in 2024\nwho,whom,strength\nAnn Lee,Bob,1\nBob,Cy,2\nAnn Lee,Cy,4",
        ",source,target,weight\n0,ann,bob,1\n1,bob,cy,2\n2,ann,cy,4",
        "0 1 {'tag': 'a, b', 'weight': 1}\n1 2 {'weight': np.int64(2), 'at': (1, 2)}\n0 2 {\"weight\": 4}",
        "p edge 3 6\ne 1 2 1\ne 2 1 1\ne 2 3 2\ne 3 2 2\ne 1 3 4\ne 3 1 4",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n4\n0\n2\n0",
        "%%MatrixMarket matrix coordinate integer general\n3 3 3\n1 2 1\n2 3 2\n1 3 4",
    ] {
        assert_eq!(best_cut(text, None), (3, 6.0), "{text}");
    }
    let reading =
        interpret_graph("b a {'since': 1999, 'weight': 2}\na c {'weight': 1}", None).unwrap();
    assert_eq!(reading.names, ["b", "a", "c"]);
    assert!(reading.account.contains("attributes not used: `since`"), "{}", reading.account);
    for twin in ["köln", "Köln.", "Ko\u{308}ln"] {
        let account = interpret_graph(&format!("Köln Bonn\nBonn {twin}"), None).unwrap().account;
        assert!(account.contains("look alike, but are two vertices"), "{account}");
    }
}

#[test]
fn a_doubtful_graph_is_a_question_and_a_foreign_one_is_named() {
    let large = format!("800 19176\n{}", "1 2 1\n".repeat(19176));
    for (text, cause) in [
        ("4 5\n0 1\n1 2\n2 3\n0 3\n0 2", "`gset-from0` or `edges-from0`"),
        ("4 6\n0 1\n1 2\n2 3", "though 3 edges follow"),
        ("6 6\n2 6\n1 3\n2 4\n3 5\n4 6\n1 5", "METIS"),
        ("0,1,2\n1,2,3\n2,3,1", "may belong to the edges, or only number the rows"),
        ("n1 n2\n0 1 2\n1 2 3\n2 3 1", "may belong to the edges, or only number the rows"),
        ("n1,n2,\n2,1,0\n1,3,1\n3,2,2", "column 3 is ambiguous"),
        (",x,y,z\n0,1,2,3\n1,2,3,4", "does not tell which columns"),
        ("Cost of edges\n0 1 5\n1 2 7", "does not tell which columns"),
        ("person friend\nann bob\nbob cy", "an edge or a header"),
        ("9\n0 1\n1 2", "`counted` if it counts the vertices"),
        ("4\n0 1\n1 2\n2 3\n3 4", "`edges-from0` if it counts the edges"),
        ("0 1 {'capacity': 3}", "`capacity` may be one"),
        ("0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n1 0 0 0 0", "neither symmetric nor"),
        (",a,b,c,d\na,0,1,0,x\nb,1,0,1,0\nc,0,1,0,1\nd,1,0,1,0", "line 2: the entry of column 5"),
        ("p edge 3 3\ne 1 2\ne 2 3", "line 1: the header gives 3 edges, but 2 follow"),
        ("p edge 2 1\nn 1 5\ne 1 2", "line 2: only edges"),
        ("c large\np edge 500 1\ne 1 2", "line 2: the number of vertices is 500"),
        (&large, "line 1: the number of vertices is 800"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1", "only a real"),
        ("graph [\n  node [\n    id 0\n  ]\n]", "GML"),
        ("<?xml version='1.0'?>\n<graphml>\n</graphml>", "GraphML"),
        ("graph G {\n a -- b;\n}", "DOT"),
        ("*Vertices 2\n*Edges\n1 2", "Pajek"),
        ("{\"nodes\": [{\"id\": 0}]}", "JSON"),
    ] {
        assert_refused(parse_graph(text, None), cause);
    }
    assert_eq!(best_cut("9\n0 1\n1 2", Some(GraphFormat::Counted)), (9, 2.0));
    assert_eq!(best_cut("2\n0 1\n1 2", Some(GraphFormat::EdgesFrom0)), (3, 2.0));
    assert_eq!(best_cut("x y\nann bob", Some(GraphFormat::Named)), (4, 2.0));
    assert_eq!(best_cut("0,1,2\n1,2,3\n2,3,1", Some(GraphFormat::EdgesFrom0)), (4, 6.0));
    assert_refused(parse_graph(&sample("graph.mtx"), Some(GraphFormat::Gset)), "another format");
}

#[test]
fn each_sparse_format_has_its_own_sign_and_counting() {
    assert_eq!(qubo(&sample("three-entries.coo"), None), [0.0, 3.0, -2.0, -3.0]);
    // s₀ + s₁ / 2 − 2 s₀ s₁, with bit 0 for spin −1.
    assert_eq!(qubo(&sample("spins.coo"), None), [-3.5, 2.5, 1.5, -0.5]);
    assert_eq!(minimum(&qubo(&sample("qbsolv.qubo"), None)), -6.0);
    assert_eq!(minimum(&qubo(&sample("orlib.txt"), None)), -12.0);
    assert_eq!(qubo(&sample("offset.qs"), None), [7.0, 6.0, 7.0, 9.0, 8.0, 7.0, 4.0, 6.0]);

    let untold = "2 2\n1 1 3\n1 2 -4";
    assert_refused(parse_qubo(untold), "`qoblib` to minimize or `mqlib` to maximize");
    assert_eq!(qubo(untold, Some(QuboFormat::Qoblib)), [0.0, 3.0, 0.0, -5.0]);
    assert_eq!(qubo(untold, Some(QuboFormat::Mqlib)), [0.0, -3.0, 0.0, 5.0]);
    let market = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 -4";
    assert_eq!(qubo(market, None), [0.0, 3.0, 0.0, -5.0]);
    assert_eq!(qubo("2\n3 -4\n-4 0", None), [0.0, 3.0, 0.0, -5.0]);

    let nodes = "p qubo 0 512 3 2\n3 3 -1\n130 130 -2\n400 400 -1\n3 130 3\n130 400 -1";
    assert_eq!(interpret_qubo(nodes, None, None).unwrap().names, ["3", "130", "400"]);
    assert_eq!(qubo(nodes, None), [0.0, -1.0, -2.0, 0.0, -1.0, -2.0, -4.0, -2.0]);

    let labelled = interpret_qubo("5 9 1\n9 5 2", Some(QuboFormat::CooBinary), None).unwrap();
    assert_eq!(values(&labelled.instance), [0.0, 0.0, 0.0, 3.0]);
    assert_eq!(labelled.names, ["5", "9"]);

    let two = "2\n1 1\n1 1 5\n1 1\n1 1 -6";
    assert_refused(parse_qubo(two), "2 problems; choose one");
    let pick = |k: usize| interpret_qubo(two, None, k.try_into().ok()).map(|r| values(&r.instance));
    assert_eq!([pick(1).unwrap(), pick(2).unwrap()], [[0.0, -5.0], [0.0, 6.0]]);
    assert_refused(pick(3), "2 problems");
}

#[test]
fn rows_that_may_be_sparse_are_never_taken_for_a_matrix() {
    for (text, cause) in [
        ("0 0 3\n0 1 -4\n1 1 -2", "`coo-binary` or `coo-spin`, or `matrix`"),
        ("0 1 -2\n1 0 -2\n0 0 3", "or `matrix`"),
        ("0 0 3\n0 5 -4\n5 5 -2", "or `matrix`"),
        ("0 1 2\n0 0 3\n1 2 -4\n1 1 -2", "or `matrix`"),
        ("row,col,value\n7,2,3\n0,4,-4\n1,6,-2", "or `matrix`"),
        ("0 0 1\n0 1 2\n1 1 3\n1 2 4\n2 2 5", "`coo-binary` or `coo-spin`"),
        ("1\n2 1\n1 1 3", "`orlib`, or `matrix`"),
        ("1 2 0\n2 3 1\n0 1 4", "or `matrix`"),
        (",a,b\n0,1,2\n1,3,4\n2,5,6", "the label `0` has no column"),
        ("p qubo 0 2 2 1\n0 0 1\n0 1 2", "gives 2 nodes, but 1 follow"),
        ("p qubo 0 2 0 2\n0 1 1\n1 0 1", "line 3: the pair 1 0 is also on line 2"),
        ("1\n500 1\n1 1 1\n1 2 1", "line 2: the number of variables is 500"),
        ("1\n2 1\n1 1 1\n1 2 1", "line 4: this row follows the last entry"),
        ("# vartype=INTEGER\n0 0 1", "neither BINARY nor SPIN"),
        ("Minimize\n obj: x\nSubject To\n c: x >= 0\nEnd", "LP format"),
    ] {
        assert_refused(parse_qubo(text), cause);
    }
    assert_eq!(qubo("0 0 3\n0 1 -4\n1 1 -2", Some(QuboFormat::Matrix)).len(), 8);
    let spins = sample("spins.coo");
    assert_refused(interpret_qubo(&spins, Some(QuboFormat::CooBinary), None), "another format");
}

#[test]
fn qibos_layout_gives_its_clauses() {
    let text = sample("exact-cover.txt");
    let instance = interpret_ec3(&text).unwrap().instance;
    let is_solution = |word: &u32| instance.cost(|variable| word >> variable & 1 == 1) == 0;
    assert_eq!((0..32).filter(is_solution).collect::<Vec<_>>(), [0b01001, 0b10001]);
    assert_eq!(GapInstance::parse(&text), Ok(GapInstance::Ec3(instance)));
}

#[test]
fn levels_above_their_header_are_not_a_title() {
    assert_refused(
        GapInstance::parse("0,1\nenergy,count\n1,3"),
        "line 1: a row of numbers comes before",
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), ..ProptestConfig::with_cases(500) })]

    /// Whatever the graph, a header or a column of row numbers never ends up among its edges.
    #[test]
    fn a_written_graph_is_read_back_or_asked_about(
        size in 3..9usize, seed: u64, first in 0..2usize, is_weighted: bool, layout in 0..7usize,
    ) {
        let drawn = Graph::random(size, 0.6, seed).unwrap();
        let count = drawn.edges().len();
        prop_assume!(count > 2 && (0..size).all(|v| drawn.edges().iter().any(|e| e.0 == v || e.1 == v)));
        let weight = |k: usize| if is_weighted { 1 + k * k % 4 } else { 1 };
        let graph = drawn.edges().iter().enumerate().map(|(k, e)| (e.0, e.1, weight(k) as f64));
        let graph = Graph::new(size, graph).unwrap();
        let mut text = match layout {
            0 | 6 => String::new(),
            1 => format!("{size},{count}\n"),
            2 => format!("{size},{count},1\n"),
            3 => format!("{size}\n"),
            4 => format!("{count}\n"),
            _ => format!(",n1,n2{}\n", if is_weighted { ",weight" } else { "" }),
        };
        for (k, &(a, b, weight)) in graph.edges().iter().enumerate() {
            let index = if layout >= 5 { format!("{k},") } else { String::new() };
            let weight = if is_weighted { format!(",{weight}") } else { String::new() };
            text += &format!("{index}{},{}{weight}\n", a + first, b + first);
        }
        match parse_graph(&text, None) {
            Ok(read) => prop_assert_eq!(read, graph, "{}", text),
            Err(error) => prop_assert!(layout == 6 || error.to_string().contains("ambiguous"), "{}{}", text, error),
        }
    }
}
