"""Protocols from problems, and from the objects of other packages."""

import itertools
import pickle
import subprocess
import sys
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pytest
from docplex.mp.model import Model
from qiskit.quantum_info import SparsePauliOp
from support import DATA

import lpqaoa
from lpqaoa import new

SAMPLES = DATA / "exchange" / "samples"


def report(protocol):
    """The report on every state of the space, with nothing trained."""
    file = protocol.to_dict()
    for stage in file["stages"]:
        stage.update(depth=1, gamma=[[0] * len(stage["phases"])], beta=[0])
    return lpqaoa.run(lpqaoa.Protocol.from_dict(file)).to_dict(top=protocol.states)


def feasible(protocol):
    return [outcome for outcome in report(protocol)["most_likely"] if outcome["feasible"]]


@pytest.mark.parametrize(
    ("protocol", "variables", "depths"),
    [
        (new.bcst, 30, [12, 14, 11]),
        (lambda: new.bcst(nx.path_graph(3), labels=4, cardinalities=1, depth=2), 12, [2, 2, 2]),
        (new.sbm, 24, [4, 1]),
        (lambda: new.sbm(nx.cycle_graph(8), group_size=2, depth=np.array([3, 2])), 8, [3, 2]),
        (new.ec3, 12, [4, 4]),
        (lambda: new.ec3(SAMPLES / "exact-cover.txt"), 5, [4, 4]),
        (lambda: new.maxcut(vertices=np.int64(7), seed=3), 7, [4]),
        (lambda: new.program(SAMPLES / "soft.wcnf.xz", flat=True), 4, [8]),
    ],
)
def test_every_problem_has_the_shape_of_the_command(protocol, variables, depths):
    made = protocol()
    assert made.variables == variables
    assert [stage["depth"] for stage in made.to_dict()["stages"]] == depths


def test_files_arrays_and_clauses_have_their_known_optima():
    for protocol, optimum in [
        (new.maxcut(str(SAMPLES / "dimacs.col")), -5),
        (new.qubo(SAMPLES / "qbsolv.qubo", format="qbsolv"), -6),
        (new.qubo([[-1, 3, 0], [0, -2.125, 0], [0, 0, 1]]), -2.125),
        (new.ec3([(0, 1, 2), (0, 1, 3), (0, 2, 3)]), 0),
        (new.program(SAMPLES / "ranges.lp", stages=["band"], blocks=[]), 6.5),
    ]:
        assert report(protocol)["target"]["objective"] == optimum


def test_a_networkx_graph_has_the_cuts_that_networkx_finds():
    graph = nx.Graph([("a", (1, 2), {"weight": np.float32(2.5), "color": "red"}), ((1, 2), 7)])
    graph.add_edge(7, "a", weight=-1.125)
    graph.add_node("alone")
    outcomes = feasible(new.maxcut(graph))
    assert len(outcomes) == 16
    for outcome in outcomes:
        side = [node for node in graph if outcome["variables"][str(node)]]
        assert outcome["cost"] == -nx.cut_size(graph, side, weight="weight")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_dimod_model_has_the_energies_that_dimod_finds(vartype):
    model = dimod.BQM({"a": 0.5, "b": -2, "c": 0}, {"ab": 3, "cb": -1.25}, 7, vartype)
    outcomes = feasible(new.qubo(model))
    assert len(outcomes) == 8
    for outcome in outcomes:
        assert outcome["cost"] == model.energy({k: int(v) for k, v in outcome["variables"].items()})


def test_a_constrained_dimod_model_has_the_feasible_set_that_dimod_finds():
    a, b, c = dimod.Binaries(["a", "b b", "c"])
    n = dimod.Integer("n", lower_bound=-1, upper_bound=3)
    model = dimod.CQM()
    model.set_objective(2 * a * n - n * n + 0.5 * c - b + 3)
    model.add_constraint(a + b + c == 1, label="pick")
    model.add_constraint(n * c + 2 * a - n + 1 >= 0.5, label="load")
    exact = dimod.ExactCQMSolver().sample_cqm(model).filter(lambda row: row.is_feasible)
    expected = {(frozenset(row.sample.items()), row.energy) for row in exact.data()}
    outcomes = feasible(new.program(model))
    assert {(frozenset(own["variables"].items()), own["cost"]) for own in outcomes} == expected


def test_a_pauli_sum_has_the_diagonal_that_qiskit_finds():
    operator = SparsePauliOp(["ZII", "IZZ", "III", "ZIZ", "IZZ"], [0.5, -2, 3, 1.25, 0.75])
    costs = [outcome["cost"] for outcome in feasible(new.hamiltonian(operator))]
    assert costs == operator.to_matrix().diagonal().real.tolist()


def test_a_docplex_model_has_the_feasible_set_that_docplex_finds():
    model = Model()
    x, n = model.binary_var_list(4, name="x"), model.integer_var(-1, 3, "crew size")
    model.maximize(3 * x[0] * n - 0.5 * n * n + x[1] + 1.25 * x[2] * x[3] + 2)
    model.add_constraint(x[0] + x[1] + x[2] == 1, "pick")
    model.add_constraint(n + 1 >= 2 * x[3] + x[0])
    model.add_constraint(x[1] * x[3] + x[0] * n <= 2, "pick")
    model.add_range(0, n + x[1], 3)
    expected = set()
    for values in itertools.product(*[[0, 1]] * 4, range(-1, 4)):
        solution = model.new_solution(dict(zip([*x, n], values, strict=True)))
        if solution.is_valid_solution():
            expected.add((values, solution.get_value(model.objective_expr)))
    outcomes = feasible(new.program(model))
    assert {(tuple(own["variables"].values()), own["objective"]) for own in outcomes} == expected
    assert list(outcomes[0]["variables"])[-1] == "crew size"


def test_a_model_gives_what_its_file_gives(tmp_path):
    model = Model()
    x, y = model.binary_var_list(2, name="x")
    model.maximize(x + y)
    # In floats the two sides leave 0.300003 x, which misses by more than the tolerance.
    model.add_constraint(100000000000.3 * x + y <= 1e11 * x + 1.3, "room")
    path = tmp_path / "model.lp"
    path.write_text("max x + y\nst\n 100000000000.3 x + y - 1e11 x <= 1.3\nbin\n x y\nend")
    for source in (model, path):
        assert report(new.program(source))["target"]["objective"] == 2


def test_a_dimod_model_meets_its_rows_within_the_tolerance_and_says_so(caplog):
    a, b, c = dimod.Binaries("abc")
    model = dimod.CQM()
    model.set_objective(a + 2 * b + 4 * c)
    model.add_constraint(a / 3 + 2 * b / 3 + c == 1, label="share")
    assert report(new.program(model))["target"]["objective"] == 3
    [warning] = [record for record in caplog.records if record.levelname == "WARNING"]
    assert "tolerance of 1e-6 lets in values that narrowly miss share" in warning.message


def free_optimum(model, *_):
    """An unused continuous variable would be removed, but this one has its optimum inside."""
    model.minimize((model.continuous_var(name="y") - 0.5) ** 2)


def docplex_with(add):
    model = Model()
    add(model, *model.binary_var_list(2, name="x"))
    return new.program(model)


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: new.maxcut("missing.txt"), FileNotFoundError, "missing.txt"),
        (lambda: new.maxcut(nx.DiGraph([(0, 1)])), ValueError, "directed"),
        (lambda: new.maxcut(nx.Graph([("a", "a")])), ValueError, "a loop at 'a'"),
        (lambda: new.maxcut(vertices=-1), ValueError, "-1"),
        (lambda: new.maxcut(nx.Graph([(0, 1, {"weight": 2**53 + 1})])), ValueError, "more digits"),
        (lambda: new.qubo([[2**53 + 1]]), ValueError, "more digits"),
        (lambda: new.qubo({(0, 1): 1}), TypeError, "a square array"),
        (lambda: new.hamiltonian(SparsePauliOp("ZX")), ValueError, "ZX is not diagonal"),
        (lambda: new.hamiltonian(SparsePauliOp("Z", 1j)), ValueError, "must be real"),
        (lambda: new.program(SAMPLES / "ranges.lp", stages="bend"), ValueError, "`bend`"),
        (lambda: docplex_with(free_optimum), ValueError, "`y` is cont"),
        (lambda: docplex_with(lambda m, *x: m.add_sos1(x)), ValueError, "SOS"),
        (lambda: docplex_with(lambda m, a, b: m.add_indicator(a, b <= 0)), ValueError, "Indicator"),
        (lambda: docplex_with(lambda m, a, b: m.minimize(m.abs(a - b))), ValueError, "SOS"),
        (lambda: docplex_with(lambda m, a, b: m.add(1 + m.abs(a - b) <= 1)), ValueError, "SOS"),
        (lambda: docplex_with(lambda m, a, b: m.add(m.max(a, b) <= 0)), ValueError, "Indicator"),
    ],
)
def test_what_cannot_be_taken_is_refused_by_name(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


def test_no_other_package_is_imported():
    others = "{'networkx', 'dimod', 'qiskit', 'docplex'}"
    code = f"import sys, lpqaoa; lpqaoa.new.maxcut(); assert not {others} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_pickled_run_has_the_same_results_and_figure(tmp_path):
    run = lpqaoa.run(new.program(SAMPLES / "ranges.lp", depth=2), precision="f32")
    copy = pickle.loads(pickle.dumps(run))
    assert copy.to_dict() == run.to_dict()
    assert copy.stages[0].evaluations > 0
    run.plot(tmp_path / "run.svg")
    assert copy._repr_svg_() == (tmp_path / "run.svg").read_text(encoding="utf-8")
    assert "Training of stage 1" in copy._repr_svg_()


def test_a_pickle_in_the_first_layout_opens():
    """The calls that version 0.2.0 pickles, spelled out in the opcodes of protocol 0."""
    protocol = (
        "format = 1\\u000aspace.qubits = 1\\u000acosts.c.terms = [{ weight = 1, x = [0] }]\\u000a"
        "stages = [{ mixer = 'x', phases = ['c'], loss = 'c', gamma = [0], beta = [0] }]"
    )
    records = '[{"evaluations":7,"converged":true,"history":[[1,0.5]]}]'
    stored = f"clpqaoa\n_unpickle_run\n(clpqaoa\n_unpickle\n(V{protocol}\ntR"
    (stage,) = pickle.loads(f"{stored}Vauto\nVf64\nV{records}\ntR.".encode()).stages
    assert stage.evaluations == 7 and abs(stage.loss - 0.5) <= stage.loss_error


def test_a_figure_replaces_no_input_and_is_named_as_svg(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, file, link = Path("model"), Path("protocol"), Path("link.svg")
    model.write_bytes((SAMPLES / "ranges.lp").read_bytes())
    made = new.program(model, depth=1)
    file.write_text(made.to_toml(), encoding="utf-8")
    link.symlink_to(file)
    for protocol, path in [(made, model), (lpqaoa.Protocol.read(file), link)]:
        before, run = path.read_bytes(), lpqaoa.run(protocol)
        with pytest.raises(ValueError, match="would replace the input"):
            lpqaoa.run(run.protocol).plot(path)
        with pytest.raises(ValueError, match=r"end it in \.svg"):
            run.plot("figure.png")
        assert path.read_bytes() == before


def test_a_counted_probability_has_an_error_in_proportion():
    stage = {"mixer": "projector", "phases": ["c"], "loss": "c", "gamma": [0], "beta": [1]}
    costs = {"c": {"terms": [{"weight": 1, "x": [i]} for i in range(100)]}}
    file = {"format": 1, "space": {"qubits": 100}, "costs": costs, "stages": [stage]}
    run = lpqaoa.run(lpqaoa.Protocol.from_dict(file | {"target": {"minimize": "c"}}))
    assert abs(run.success_probability - 2**-100) <= run.success_probability_error < 2**-120


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({"weight": 1, "x": [0, -1]}, r"^costs\.c\.terms\[1\]\.x\[1\]: .*a whole number"),
        ({"weight": 1, "y": [0]}, r"^costs\.c\.terms\[1\]\.y: unknown field"),
        ({"x": [0]}, r"^costs\.c\.terms\[1\]: missing field `weight`"),
        ({"weight": np.nan}, r"^costs\.c\.terms\[1\]\.weight: .*NaN"),
        ({"weight": 1, "x": {0}}, r"^costs\.c\.terms\[1\]\.x: .*of type set"),
    ],
)
def test_an_error_in_a_dict_names_the_path_of_its_key(value, cause):
    file = {"format": 1, "space": {"qubits": 1}, "stages": []}
    with pytest.raises(ValueError, match=cause):
        lpqaoa.Protocol.from_dict(file | {"costs": {"c": {"terms": [{"weight": 1}, value]}}})
