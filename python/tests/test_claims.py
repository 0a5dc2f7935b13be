"""A user's claim, written in Python."""

import json
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import lpqaoa
from lpqaoa import Claim, Estimate


def counterexample(report):
    return report.claims[0].counterexample


def naive_distance(trial):
    dimension = trial.integer("dimension", 2, 16)
    u = trial.state("u", dimension)
    v = trial.state_near("v", u, trial.magnitude("angle", 1e-12, 1e-9))
    naive = np.sqrt(abs(2 - 2 * abs(np.vdot(u, v))))
    trial.equal("the two distances", Estimate(naive, 1e-13), lpqaoa.phase_distance(u, v))


def test_a_counterexample_is_shrunk_and_replays():
    claim = Claim("naive", "the textbook distance is accurate", naive_distance)
    report = claim.verify(cases=20, seed=3)
    found = counterexample(report)
    assert not report and report.claims[0].violations == 20
    assert found["instance"][0] == "dimension = 2" and "the two distances" in found["reason"]
    assert counterexample(claim.verify(case=found["case"], seed=3)) == found
    assert counterexample(claim.verify(case=found["case"], seed=4)) != found


def test_the_cases_are_those_of_the_library():
    def like_duhamel(trial):
        dimension = trial.integer("dimension", 2, 6)
        trial.integer("layers", 1, 5)
        trial.hermitian("R", dimension)
        trial.identical("never", 0, 1)

    theirs = counterexample(lpqaoa.verify("duhamel", falsified=True))
    ours = counterexample(Claim("duhamel", "", like_duhamel).verify(replay=theirs["saved"]))
    assert ours["instance"] == theirs["instance"][:3]


def test_a_twin_is_caught_where_its_claim_holds():
    def check(trial):
        trial.at_most("edges", len(trial.graph("graph", 5)), trial.stated(10.5, 9.5))

    claim = Claim("edges", "five vertices have at most ten edges", check, twin="at most nine")
    assert claim.verify().claims[0].tightness == 10 / 10.5 and claim.verify()
    assert claim.verify(falsified=True).verdict == "violated"
    with pytest.raises(ValueError, match="no falsified twin"):
        Claim("edges", "", check).verify(falsified=True)


def test_a_check_may_run_the_simulator_and_stays_on_its_thread():
    def check(trial):
        run = lpqaoa.run(trial.protocol("protocol", trial.integer("variables", 1, 5)))
        trial.identical("the size", len(run.state()), run.protocol.states)
        trial.identical("the thread", threading.get_ident(), caller)
        trial.identical("the costs", trial.cost("cost", 3).shape, (8,))
        matrix = trial.hermitian("H", 3)
        trial.identical("Hermitian", np.array_equal(matrix, matrix.conj().T), True)
        trial.at_most("in range", trial.reals("x", 4, 1, 2).max(), trial.real("y", 3, 4))

    caller = threading.get_ident()
    lpqaoa.set_threads(1)
    try:
        assert Claim("runs", "", check).verify(cases=30, effort=100)
    finally:
        lpqaoa.set_threads(None)


def test_an_exception_reaches_the_caller_with_its_case():
    calls = []

    def check(trial):
        calls.append(trial)
        trial.at_most("quotient", 1 / (3 - len(calls)), 2)

    with pytest.raises(ZeroDivisionError) as caught:
        Claim("divides", "", check).verify()
    assert len(calls) == 3
    assert sys.version_info < (3, 11) or "`divides`, case 2" in caught.value.__notes__[0]
    with pytest.raises(ValueError, match="trial ended"):
        calls[0].real("late", 0, 1)


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_shrinking_passes_over_an_exception_but_not_over_ctrl_c(error):
    def check(trial):
        size = trial.integer("size", 0, 255)
        trial.note("double", 2 * size)
        if size == 0:
            raise error
        trial.identical("size", size, 0)

    claim = Claim("sizes", "", check)
    if error is KeyboardInterrupt:
        with pytest.raises(KeyboardInterrupt):
            claim.verify(cases=1)
    else:
        size, double = counterexample(claim.verify(cases=1))["instance"]
        assert 0 < 2 * int(size.split()[-1]) == int(double.split()[-1]) < 64


def cauchy_schwarz(trial):
    x, y = trial.reals("x", 16, -1, 1), trial.reals("y", 16, -1, 1)
    trial.at_most("x y", x @ y, trial.stated(1, 0.9) * np.sqrt((x @ x) * (y @ y)))


def test_the_search_refutes_what_random_cases_pass_and_its_find_replays():
    claim = Claim("cauchy-schwarz", "", cauchy_schwarz, twin="a tenth smaller")
    sharp = claim.verify().claims[0]
    assert sharp.verdict == "holds"
    assert sharp.search["tightness_before"] < 0.9 and 0.999 < sharp.tightness <= 1
    assert claim.verify(falsified=True, effort=0)
    found = counterexample(claim.verify(falsified=True))
    saved = json.loads(json.dumps(found["saved"]))
    assert counterexample(claim.verify(falsified=True, replay=saved)) == found
    assert claim.verify(replay=saved)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_the_search_passes_over_an_exception_but_not_over_ctrl_c(error):
    def check(trial):
        total = trial.reals("x", 12, -1, 1).sum()
        if total > 10:
            raise error
        trial.at_most("sum", total, 11)

    if error is KeyboardInterrupt:
        with pytest.raises(KeyboardInterrupt):
            Claim("fenced", "", check).verify()
    else:
        assert Claim("fenced", "", check).verify(effort=2000).claims[0].search["errors"] > 0


def test_a_float_that_cancels_is_doubted_beside_an_estimate_too():
    def check(trial):
        x = trial.real("x", 0, 3)
        trial.at_most(
            "cosine", 1 - trial.stated(Estimate(x).cos(), np.cos(x)), Estimate(x) ** 2 / 2
        )

    claim = Claim("cosine", "", check, twin="in floats")
    assert [claim.verify(falsified=x).verdict for x in (False, True)] == ["holds", "inconclusive"]


def test_costs_are_extreme_only_on_request():
    def check(trial):
        if trial.stated(False, True):
            trial.allow_extremes()
        trial.at_most("eleven weights of at most 3", abs(trial.cost("C", 3)).max(), 33.5)

    claim = Claim("small", "", check, twin="with extremes")
    assert claim.verify(effort=1000) and not claim.verify(falsified=True, effort=0)


def test_the_example_of_the_conjectures_page_runs(capsys):
    page = (Path(__file__).parents[2] / "docs" / "conjectures.md").read_text(encoding="utf-8")
    exec("".join(part.split("```")[0] for part in page.split("```python")[1:]), {})
    assert capsys.readouterr().out.startswith(page.split("```text\n")[1].split("```")[0])


def test_the_example_of_the_manual_runs(capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    exec(page.split("## Your own claim")[1].split("```python")[1].split("```")[0], {})
    assert "dimension = 2" in capsys.readouterr().out


def test_a_check_that_compares_nothing_does_not_pass():
    assert Claim("silent", "", lambda trial: None).verify().verdict == "inconclusive"
    with pytest.raises(TypeError, match="must return None"):
        Claim("boolean", "", lambda trial: False).verify()


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda trial: trial.integer("n", 3, 2), "`n` needs"),
        (lambda trial: trial.integer("n", -1, 2), "`n` needs"),
        (lambda trial: trial.real("x", 0, np.nan), "`x` cannot be drawn"),
        (lambda trial: trial.magnitude("x", 0, 1), "cannot start at 0"),
        (lambda trial: trial.state("u", 0), "empty"),
        (lambda trial: trial.hermitian("H", 2**40), "would have over"),
        (lambda trial: trial.protocol("p", 500), "500"),
        (lambda trial: trial.cost("C", 100), "would have over"),
        (lambda trial: trial.graph("G", 10**9), "1000000000"),
    ],
)
def test_a_bad_draw_says_why(draw, cause):
    with pytest.raises(ValueError, match=cause):
        Claim("bad", "", draw).verify()
