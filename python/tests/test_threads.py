"""Long calls leave Python free to run, to be interrupted, and to fork."""

import multiprocessing
import signal
import threading

import numpy as np
import pytest

import lpqaoa

COSTS = np.sin(np.arange(256))


def endless_run(_):
    file = lpqaoa.Protocol.from_costs(COSTS, depth=4).to_dict()
    file["stages"][0]["optimizer"] = {"method": "adam", "evaluations": 10**9}
    lpqaoa.run(lpqaoa.Protocol.from_dict(file))


def endless_verify(_):
    lpqaoa.verify("duhamel", cases=10**12)


def long_gap(folder):
    # Every two of these 21 disjoint clauses are coupled, so all 3^21 states must be visited.
    clauses = [(a, a + 1, a + 2) for a in range(1, 63, 3)]
    clauses += [(a, a + 1, b) for a in range(1, 63, 3) for b in range(a + 5, 64, 3)]
    rows = "".join(f"{a} {b} {c}\n" for a, b, c in clauses)
    (folder / "dense.ec3").write_text(f"p ec3 63 {len(clauses)}\n{rows}")
    lpqaoa.gap(folder / "dense.ec3")


def trained_loss(seed):
    return lpqaoa.run(lpqaoa.Protocol.from_costs(COSTS, depth=2), seed=seed).stages[0].loss


@pytest.mark.parametrize("call", [endless_run, endless_verify, long_gap])
def test_ctrl_c_ends_a_long_call(call, tmp_path):
    # The timer is Python code, so it can fire only while the call does not hold the GIL.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call(tmp_path)
    signal.signal(signal.SIGINT, previous)
    assert trained_loss(0) < 0


def test_results_are_the_same_at_any_thread_count_and_after_a_fork():
    expected = trained_loss(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(trained_loss, [1]) == expected
    lpqaoa.set_threads(1)
    assert trained_loss(1) == expected
    lpqaoa.set_threads(None)
