"""The kernels against the machine's limits and over sizes, and what the reductions gain."""

import numpy as np
from ours import Protocol, Timer, whole_run
from rounds import Call, Table, digits, interleaved
from workloads import BETA, GAMMA, at_fixed_angles, block_xy, glass_stage, new

LAYERS = len(BETA)
# Real operations of a loss and gradient, for each amplitude and layer. Three vectors are evolved.
# A qubit takes two multiply-adds on each, and two for the derivative.
QUBIT_OPERATIONS = 3 * 2 + 2
# Two 1s in six take 144 on the 15 amplitudes of each, and 12 for the derivative.
BLOCK_OPERATIONS = (3 * 144 + 12) / 15
# A phase takes four on each, and three for the derivative.
PHASE_OPERATIONS = 3 * 4 + 3
MATRIX_SIDE = 2048


def on_blocks(count: int, size: int, has_field: bool) -> Protocol:
    space = {"blocks": [{"size": size, "ones": size // 2}] * count}
    return glass_stage(count * size, has_field, mixer="xy") | {"space": space}


def limits() -> Table:
    stages = [
        ("Transverse field, N = 22", glass_stage(22), 22 * QUBIT_OPERATIONS),
        ("Transverse field, N = 24", glass_stage(24), 24 * QUBIT_OPERATIONS),
        ("Block-XY, 759,375 BCST states", block_xy(), 5 * BLOCK_OPERATIONS),
        ("One XY block, 12 ones in 24", on_blocks(1, 24, True), 0),
    ]
    matrix = np.random.default_rng(1).random((MATRIX_SIDE, MATRIX_SIDE))
    ratios = ["Over the streaming limit", "Over the arithmetic limit", "Over f32"]
    table = [["Stage", "Loss and gradient", *ratios, "AVX2", "Scalar"]]
    for name, protocol, operations in stages:
        timer = Timer(protocol)
        clocks = {"own": timer.clock(), "stream": timer.clock("stream")}
        clocks |= {
            variant: Timer(protocol, variant).clock() for variant in ("f32", "avx2", "scalar")
        }
        times = interleaved(clocks | {"product": Call(np.matmul, matrix, matrix)}, 5)
        own, total = times["own"], (operations + PHASE_OPERATIONS) * timer.stage["dimension"]
        streaming = own.over(times["stream"].times(3 * LAYERS))
        arithmetic = own.over(times["product"].times(total * LAYERS / MATRIX_SIDE**3))
        row = [name, str(own), streaming, arithmetic if operations else "", own.over(times["f32"])]
        table.append([*row, str(times["avx2"]), str(times["scalar"])])
    return table


def sizes() -> Table:
    table = [["N", "Loss and gradient", "Over `N 2^N`", "Set-up", "Memory of a whole `run`"]]
    for qubits in (8, 12, 16, 20, 24, 26):
        timer, run = Timer(glass_stage(qubits)), whole_run(glass_stage(qubits))
        clocks = {work: timer.clock(work) for work in ("gradient", "setup")}
        gradient, setup = interleaved(clocks, 5).values()
        run()
        pace = f"{digits(1e9 * gradient.median() / (qubits << qubits))} ns"
        table.append([str(qubits), str(gradient), pace, str(setup), f"{run.mebibytes:,.0f} MiB"])
    return table


def reductions() -> Table:
    bcst, sbm = new("bcst", "--seed", "2026091100"), new("sbm", "--seed", "100")
    sbm["stages"] = [sbm["stages"][0] | {"gamma": GAMMA, "beta": BETA}]
    stages = {
        "Spin glass without a field, N = 24": glass_stage(24, False),
        "The same on one block, 10 ones in 20": on_blocks(1, 20, False),
        "The same on four blocks, 3 ones in 6": on_blocks(4, 6, False),
        "SBM stage 1": sbm,
        "BCST stage 1": at_fixed_angles(bcst, 1),
        "BCST stage 3": at_fixed_angles(bcst, 3),
    }
    table = [["Stage", "Reduction", "Dimension", "Set-up", "Loss and gradient", "Gain"]]
    for name, protocol in stages.items():
        timer, unreduced = Timer(protocol), Timer(protocol, "unreduced")
        clocks = {"setup": timer.clock("setup"), "own": timer.clock(), "all": unreduced.clock()}
        setup, own, whole = interleaved(clocks, 5).values()
        way = [f"`{timer.stage['reduction']}`", f"{timer.stage['dimension']:,}"]
        table.append([name, *way, str(setup), str(own), whole.over(own)])
    return table
