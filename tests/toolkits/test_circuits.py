"""Each toolkit reads what `lpqaoa export` prints, and gives the state of `lpqaoa run`."""

import json
import math
import re
import subprocess
from pathlib import Path

import cirq
import numpy as np
import pennylane as qml
import pyqasm
import pytest
import qiskit
from braket.default_simulator import StateVectorSimulator
from braket.default_simulator.gate_operations import GPhase
from braket.default_simulator.openqasm.interpreter import Interpreter
from braket.ir.openqasm import Program
from cirq.contrib.qasm_import import circuit_from_qasm
from pytket.qasm import circuit_from_qasm_str
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Statevector

DATA = Path(__file__).parents[1] / "data" / "protocols"
# No circuit here has 1e5 gates, and each is good to a few 1e-16. pytket drops angles below 1e-11.
TOLERANCE = 1e-9


def lpqaoa(*arguments):
    command = ["lpqaoa", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def protocol(blocks, mixer, nested=True, more_terms=()):
    """Terms of every kind, large angles, and a projector that undoes the first stage."""
    size = sum(block["size"] for block in blocks)
    terms = [{"weight": math.sqrt(2 + i), "x": [i]} for i in range(size)]
    terms += [{"weight": 0.3 * i - 1, "z": [i, i + 1]} for i in range(size - 1)]
    terms += [{"weight": 0.7}, {"weight": 1e-7, "x": [0, size - 1]}]
    terms += [{"weight": -1.1, "x": [0, 2], "z": [1, 3]}]
    terms += more_terms
    common = {"phases": ["cost"], "loss": "cost"}
    stages = [{"mixer": mixer, "gamma": [7.3], "beta": [-4.1]}]
    stages += [{"mixer": "projector", "gamma": [-0.4], "beta": [8.2]}] * nested
    return {
        "format": 1,
        "space": {"blocks": blocks},
        "costs": {"cost": {"terms": terms}},
        "stages": [common | stage for stage in stages],
    }


PROTOCOLS = {
    "free": protocol([{"size": 4}], "x"),
    "blocks": protocol([{"size": 4, "ones": 2}, {"size": 1, "ones": 0}, {"size": 1}], "xy"),
    # Beyond 64 terms, OpenQASM 3 has a gate for the cost.
    "many-terms": protocol(
        [{"size": 5}],
        "x",
        more_terms=[
            {"weight": k % 13 - 6.5, kind: [i for i in range(5) if k >> i & 1]}
            for k in range(1, 32)
            for kind in "xz"
        ],
    ),
    # From eight qubits on, OpenQASM 2 has another circuit for the selective phase.
    "wide": protocol([{"size": 3, "ones": 1}, {"size": 5}], "xy"),
    "large-block": protocol([{"size": 7, "ones": 3}], "xy", nested=False),
    "repeated": protocol([{"size": 4}], "x"),
}
PROTOCOLS["repeated"]["stages"][1]["repeat"] = 5


@pytest.fixture(scope="module", params=PROTOCOLS)
def case(request, tmp_path_factory):
    """The protocol's file, its number of qubits, and our state over the full basis."""
    folder, description = tmp_path_factory.mktemp("case"), PROTOCOLS[request.param]
    (folder / "p.json").write_text(json.dumps(description))
    lpqaoa("run", folder / "p.json", "--state", folder / "state.npy")
    blocks = description["space"]["blocks"]
    qubits = sum(block["size"] for block in blocks)
    words, first = np.arange(2**qubits), 0
    for block in blocks:
        if "ones" in block:
            words = words[np.bitwise_count((words >> first) % 2 ** block["size"]) == block["ones"]]
        first += block["size"]
    state = np.zeros(2**qubits, complex)
    state[words] = np.load(folder / "state.npy")
    return folder / "p.json", qubits, state


def reversed_bits(state, qubits):
    return np.asarray(state).reshape([2] * qubits).T.ravel()


def in_qiskit_strict(text, qubits):
    return Statevector(qasm2.loads(text, strict=True)).data


def in_qiskit(text, qubits):
    return Statevector(qasm3.loads(text)).data


def in_cirq(text, qubits):
    order = [cirq.NamedQubit(f"q_{qubit}") for qubit in reversed(range(qubits))]
    return circuit_from_qasm(text).final_state_vector(qubit_order=order, dtype=np.complex128)


def in_pytket(text, qubits):
    return reversed_bits(circuit_from_qasm_str(text).get_statevector(), qubits)


def in_pennylane(text, qubits):
    @qml.qnode(qml.device("default.qubit", wires=qubits))
    def circuit():
        qml.from_qasm(text)()
        return qml.state()

    return reversed_bits(circuit(), qubits)


def in_braket(text, qubits):
    """Braket has its own names for three gates, and none of the included files."""
    for ours, theirs in [("cx", "cnot"), ("u1", "phaseshift"), ("cu1", "cphaseshift")]:
        text = re.sub(rf"(?m)^{ours}\b", theirs, text)
    # The identity keeps a qubit that no gate touches.
    source = f"qubit[{qubits}] q;\ni q;\n{text.partition(f'qreg q[{qubits}];')[2]}"
    program = Program(source=source + "#pragma braket result state_vector\n")
    return reversed_bits(StateVectorSimulator().run(program, shots=0).resultTypes[0].value, qubits)


def in_brakets_interpreter(text, qubits):
    """Its simulator, in version 1.41, skips some gates under `ctrl @`, so NumPy applies them."""
    library = Path(qiskit.__file__).parent / "qasm" / "libs" / "stdgates.inc"
    circuit = Interpreter().build_circuit(text.replace("stdgates.inc", str(library)))
    state = np.zeros([2] * qubits, complex)
    state[(0,) * qubits] = 1
    for gate in circuit.instructions:
        if not isinstance(gate, GPhase):
            view = np.moveaxis(state, gate.targets, range(len(gate.targets)))
            view = view[tuple(gate.control_state)]
            view[...] = np.tensordot(gate.matrix, view, 1)
    return reversed_bits(state, qubits)


def in_pyqasm(text, qubits):
    """pyqasm has no simulator, so Qiskit runs what it unrolls."""
    module = pyqasm.loads(text)
    module.unroll()
    return in_qiskit(pyqasm.dumps(module), qubits)


def with_wrapped_angles(text, qubits):
    """As a compiler that holds each angle modulo 2 pi, and so can do no arithmetic on one."""

    def wrapped(angle):
        return angle if re.fullmatch(r"a\d+", angle) else repr(float(angle) % math.tau)

    def all_wrapped(arguments):
        return f"({','.join(map(wrapped, arguments[1].split(',')))})"

    code = re.sub(r"//.*", "", text)
    return in_qiskit(re.sub(r"(?<!ctrl)\((.*?)\)", all_wrapped, code), qubits)


READERS = {
    "--qasm 2": [in_qiskit_strict, in_cirq, in_pytket, in_pennylane, in_braket],
    "--qasm 2 --definitions": [in_qiskit_strict, in_cirq, in_pytket],
    "--qasm 3": [in_brakets_interpreter, in_pyqasm],
}


@pytest.mark.parametrize(
    ("options", "simulate"), [(form, reader) for form in READERS for reader in READERS[form]]
)
def test_the_state_is_ours_up_to_a_global_phase(case, options, simulate):
    file, qubits, ours = case
    theirs = simulate(lpqaoa("export", file, *options.split()), qubits)
    overlap = np.vdot(ours, theirs)
    assert np.linalg.norm(theirs - ours * overlap / abs(overlap)) < TOLERANCE


@pytest.mark.parametrize("simulate", [in_qiskit, with_wrapped_angles])
def test_version_3_keeps_the_global_phase(case, simulate):
    file, qubits, ours = case
    assert np.linalg.norm(simulate(lpqaoa("export", file), qubits) - ours) < TOLERANCE


@pytest.mark.parametrize("options", [[], ["--ordered"], ["--trotter", 2]])
def test_the_stated_count_is_qiskits(case, options):
    stated = json.loads(lpqaoa("export", case[0], "--qasm", 2, "--json", *options))
    circuit = qasm2.loads(stated["qasm"], strict=True)
    unrolled = qiskit.transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    assert unrolled.count_ops()["cx"] == stated["cx_gates"]


def test_measurements_are_read(case):
    text = lpqaoa("export", case[0], "--qasm", 2, "--measure")
    assert qasm2.loads(text, strict=True).count_ops()["measure"] == case[1]
    assert len(circuit_from_qasm(text).all_measurement_key_names()) == case[1]
    assert circuit_from_qasm_str(text).n_bits == case[1]


def test_the_papers_circuit_loads_in_version_2():
    text = lpqaoa("export", DATA / "bcst-lp-start0.toml", "--qasm", 2)
    assert qasm2.loads(text, strict=True).count_ops()["stage_2_inverse"] == 11
