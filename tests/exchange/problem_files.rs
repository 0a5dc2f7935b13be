//! Graphs and matrices, as people save them.

use lpqaoa::formats::decode_text;
use lpqaoa::formats::instances::{GapInstance, GraphFormat};
use lpqaoa::model::Space;
use lpqaoa::problems::{Graph, Qubo};
use lpqaoa::sim::cost_values;

use crate::support::{assert_refused, parse_graph, parse_qubo};

#[test]
fn every_spelling_of_a_graph_gives_the_same_one() {
    let expected = Graph::new(3, [(0, 1, 1.5), (1, 2, -1.125), (0, 2, 2.0)]).unwrap();
    for text in [
        "0 1 1.5\n1 2 -1.125\n0 2 2\n",
        "3 3\n1 2 1.5\n2 3 -1.125\n1 3 2\n",
        "1, 2, 1.5\n2, 3, -1.125\n1, 3, 2\n",
        "My graph, second try\n\nWeight;SOURCE;Target\n1,5;0;1\n;;\n-1,125;1;2\n2;0;2\n",
        "0 1 1,5\n1 2 -1,125\n0 2 2,0\n",
        "0\t1\t1,5\n1\t2\t-1,125\n0\t2\t2\n",
        "# by NetworkX\n0 1 {'weight': 1.5}\n1 2 {'weight': -1.125} # odd\n0 2 {'weight': 2}\n",
        ",source,target,weight\n0,0.0,1.0,1.5\n1,1.0,2.0,-1.125\n2,0.0,2.0,2e0\n",
    ] {
        let utf16 =
            "\u{FEFF}".chars().chain(text.replace('\n', "\r\n").chars()).collect::<String>();
        let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &utf16] {
            assert_eq!(
                parse_graph(&decode_text(bytes).unwrap(), None).unwrap(),
                expected,
                "{text}"
            );
        }
    }
}

#[test]
fn an_ambiguous_first_row_needs_a_format() {
    let text = "3 2\n1 2\n1 3\n";
    assert_refused(parse_graph(text, None), "line 1: this row is ambiguous");
    let size = |format| {
        let graph = parse_graph(text, Some(format)).unwrap();
        (graph.vertices(), graph.edges().len())
    };
    let formats = [GraphFormat::Gset, GraphFormat::EdgesFrom1, GraphFormat::EdgesFrom0];
    assert_eq!(formats.map(size), [(3, 2), (3, 3), (4, 3)]);
}

#[test]
fn a_bad_graph_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        ("", "found no row of two vertices"),
        ("3 3\n1 2 1\n2 3 1", "line 1: expected a Gset header `VERTICES 2`"),
        ("3 1\n1 4 1", "line 2: the edge 1-4 leaves the 3 vertices"),
        ("3 1\n0 1 1", "line 2: the edge 0-1 leaves"),
        ("800 1\n1 2 1", "the number of vertices is 800"),
        ("0 1\n1 1", "line 2: the edge 1-1 is a loop"),
        ("0 1\n1 0", "line 2: the edge 1-0 is also on line 1"),
        ("0 1 2\n1 2", "line 2: only one of this edge and that on line 1 has a weight"),
        ("o 1\n1 2", "line 1: the vertex `o` is not a number"),
        ("0,1,1,5", "line 1: 4 cells"),
        ("0;1;1,250", "line 1: the weight `1,250` is ambiguous"),
        ("0 1 1e200", "line 1: a number is 1e200"),
        ("0 99999999999999999999", "line 1: a vertex is beyond"),
        ("u,v,J\n0,1,2", "line 1: two columns"),
        ("u,v,coupling\n0,1,2", "line 1: no column is headed `weight`"),
        (&"0 1\n".repeat(9000), "more edges than 128 vertices"),
    ] {
        assert_refused(parse_graph(text, None), cause);
    }
}

#[test]
fn every_spelling_of_a_matrix_gives_the_same_cost() {
    for text in [
        "1.5,-4\n0,2\n",
        "1.5 -2\n-2 2\n",
        "1.5,-4\n,2\n",
        "1.5,\n-4,2\n",
        "A small QUBO\n\nx0;x1\n1,5;-4\n0;2\n",
        "0,1\n1.5,-4\n0,2\n",
        ",0,1\n0,1.5,-4\n1,0,2\n",
        ",1,0\n0,-4,1.5\n1,2,0\n",
        "name,B,A,note\na,-4,1.5,fine\nb,2,0,checked\n",
        "a b\na 1.5 -4\nb 0 2\n",
        "x0,x1,note\n1.5,-4,fine\n0,2,checked\n",
        "b,a,\n-4,1.5,a\n2,0,b\n",
    ] {
        let cost = parse_qubo(text)
            .and_then(|qubo| Ok(qubo.cost()?))
            .unwrap_or_else(|e| panic!("{text}{e}"));
        assert_eq!(
            cost_values(&Space::qubits(2).unwrap(), &cost).unwrap(),
            [0.0, 1.5, 2.0, -0.5],
            "{text}"
        );
    }
}

#[test]
fn a_bad_matrix_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        ("a,b", "found no row of numbers"),
        ("1,2,0\n2,-4,1\n0,1,5\n3,0,2", "line 2: the rows are no square matrix"),
        ("1.5,2,3\n4,5,6", "line 1: the matrix must be square"),
        ("5,2\n3,4\n5,6", "the entry of column 3 is missing"),
        ("1,,3\n4,5,6\n7,8,9", "line 1: the entry of column 2 is missing"),
        ("x1,x0\n1,2\n3,4", "line 1: the columns are out of order"),
        (",a,b\na,1,2\nc,3,4", "line 3: the label `c` has no column"),
        (",a,b\na,NaN,2\nb,3,4", "line 2: the entry of column 2 `NaN` is not a number"),
        (",a,b,c\na,1,2,3\nb,4,5,6", "column 4 has no row"),
        (&"1\n".repeat(200), "more than 128 rows"),
    ] {
        assert_refused(parse_qubo(text), cause);
    }
    assert_refused(Qubo::new(vec![vec![1.0, 2.0]]), "the matrix is square");
}

#[test]
fn one_certain_decimal_mark_settles_the_others() {
    for text in ["energy;count\n0;1\n0,5;2\n1,125;3", "energy, count\n0, 1\n0.5, 2\n1.125, 3"] {
        let (levels, _) = GapInstance::parse(text).unwrap().into_levels(None, &|_| {}).unwrap();
        assert_eq!(levels.to_string(), "0:1 1/2:2 9/8:3");
    }
    assert_refused(GapInstance::parse("energy;count\n0;1\n0,5;2\n1.125;3"), "is ambiguous");
}

#[test]
fn a_row_whose_name_starts_like_a_comment_is_asked_about() {
    for (text, line) in [
        ("source,target\nrust,python\n#ai,rust\n#ai,python", 3),
        ("source,target\n#ai,#ml", 2),
        ("#ai rust 2\nrust python 1\npython go 1", 1),
        ("rust python {}\n#ai rust {'weight': 2}", 2),
        ("rust python\npython go\n%share rust", 3),
        ("name,source,target\na,0,1\n#2,1,2", 3),
    ] {
        assert_refused(parse_graph(text, None), &format!("line {line}: this line is ambiguous"));
    }
    assert_refused(
        GapInstance::parse("name,energy,count\nlow,0,1\n#2,1,5"),
        "line 3: this line is",
    );
    for (text, edges) in [
        ("source,target\nrust,python\n\"#ai\",rust\n\"%ai\",python", 3),
        ("# source target\nrust python\n# rust go\npython #ai", 2),
        ("0 1\n#0 2\n1 2", 2),
    ] {
        assert_eq!(parse_graph(text, None).unwrap().edges().len(), edges, "{text}");
    }
}

#[test]
fn weights_are_neither_rounded_in_silence_nor_summed_in_doubles() {
    assert_refused(parse_graph("0 1 9007199254740993", None), "more digits than a double holds");
    for text in ["0 1000000.1\n-1000000 0", "# vartype=BINARY\n0 1 1000000.1\n0 1 -1000000"] {
        let cost = parse_qubo(text).unwrap().cost().unwrap();
        assert_eq!(cost_values(&Space::qubits(2).unwrap(), &cost).unwrap(), [0.0, 0.0, 0.0, 0.1]);
    }
}
