"""Protocols for problems, as `lpqaoa new` writes them.

Options have the names and defaults of the command line. What was read, and by which rules, goes to
the logger `lpqaoa` at the level INFO, or WARNING where the solvers' tolerance lets values in.
Objects of other packages are known by their attributes, so none of those packages is imported.
"""

import json
import logging
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _models, _native
from ._native import Protocol

__all__ = ["bcst", "ec3", "hamiltonian", "maxcut", "program", "qubo", "sbm"]

_Counts: TypeAlias = int | Sequence[int]
_Names: TypeAlias = str | Sequence[str]
_Path: TypeAlias = str | os.PathLike[str]


def _counts(counts: _Counts) -> list[Any]:
    return list(np.atleast_1d(counts).tolist())


def _template(
    kind: str, options: dict[str, Any], depth: _Counts, seed: int = 0, text: str | None = None
) -> Protocol:
    problem = json.dumps({kind: options}, allow_nan=False, default=lambda value: value.tolist())
    protocol, account = _native.template(problem, _counts(depth), seed, text)
    for line in account.splitlines():
        is_warning = line.startswith("The solvers' tolerance")
        logging.getLogger("lpqaoa").log(logging.WARNING if is_warning else logging.INFO, line)
    return protocol


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _on_graph(
    kind: str, graph: Any, format: str | None, options: dict[str, Any], depth: _Counts, seed: int
) -> Protocol:
    if graph is None or _is_path(graph):
        source = {"file": graph and os.fspath(graph), "format": format}
        return _template(kind, options | {"graph": source}, depth, seed)
    source = {"file": "the graph", "format": "gset-from0"}
    protocol = _template(kind, options | {"graph": source}, depth, seed, _models.edge_list(graph))
    return protocol if kind == "bcst" else _renamed(protocol, graph)


def _renamed(protocol: Protocol, names: Iterable[object]) -> Protocol:
    file = protocol.to_dict()
    bits = [{"x": bit} for bit in range(protocol.variables)]
    for label, name in zip(
        file.setdefault("labels", {"variables": bits})["variables"], names, strict=True
    ):
        label["name"] = str(name)
    return Protocol.from_dict(file)


def bcst(
    graph: Any = None,
    *,
    format: str | None = None,
    sites: int = 5,
    labels: int | None = None,
    cardinalities: _Counts = 2,
    quotas: Sequence[int] = (),
    depth: _Counts = (),
    seed: int = 0,
) -> Protocol:
    """The paper's three stages, on a ring of `sites`, a graph file or a NetworkX graph."""
    counts = {"cardinalities": _counts(cardinalities), "quotas": _counts(quotas)}
    return _on_graph(
        "bcst", graph, format, counts | {"sites": sites, "labels": labels}, depth, seed
    )


def sbm(
    graph: Any = None,
    *,
    format: str | None = None,
    groups: int = 6,
    group_size: int = 4,
    inside: float = 0.8,
    across: float = 0.36,
    depth: _Counts = (),
    seed: int = 0,
) -> Protocol:
    """Two communities, in a random block model, a graph file or a NetworkX graph."""
    options = {"groups": groups, "group_size": group_size, "inside": inside, "across": across}
    return _on_graph("sbm", graph, format, options, depth, seed)


def maxcut(
    graph: Any = None,
    *,
    format: str | None = None,
    vertices: int = 12,
    edge_probability: float = 0.5,
    depth: _Counts = (),
    seed: int = 0,
) -> Protocol:
    """The best cut of a random graph, a graph file, or a NetworkX graph with optional `weight`s."""
    options = {"vertices": vertices, "edge_probability": edge_probability}
    return _on_graph("maxcut", graph, format, options, depth, seed)


def ec3(
    instance: _Path | Iterable[Sequence[int]] | None = None,
    *,
    variables: int = 12,
    clauses: int | None = None,
    walk: bool = False,
    depth: _Counts = (),
    seed: int = 0,
) -> Protocol:
    """Exact Cover 3: planted, from a file, or from triples of variables that count from 0.

    `walk` gives one projector layer, repeated at its resonance.
    """
    options: dict[str, Any] = {"variables": variables, "clauses": clauses, "walk": walk}
    if instance is None or isinstance(instance, str | os.PathLike):
        return _template("ec3", options | {"file": instance and os.fspath(instance)}, depth, seed)
    triples = [[variable + 1 for variable in clause] for clause in instance]
    lines = [f"p ec3 {max(map(max, triples), default=0)} {len(triples)}"]
    lines += [" ".join(map(str, triple)) for triple in triples]
    return _template("ec3", options | {"file": "the clauses"}, depth, seed, "\n".join(lines))


def qubo(
    model: Any, *, format: str | None = None, instance: int | None = None, depth: _Counts = ()
) -> Protocol:
    """The minimum of a file, of x'Qx for a square array Q, or of a dimod `BinaryQuadraticModel`."""
    if _is_path(model):
        options = {"file": os.fspath(model), "format": format, "instance": instance}
        return _template("qubo", options, depth)
    if hasattr(model, "add_linear_from_array"):
        return _standard(*_models.binary_quadratic(model), depth)
    matrix = np.asarray(model)
    if matrix.ndim != 2 or len(matrix) != len(matrix.T) or matrix.dtype.kind not in "biuf":
        raise TypeError("expected a path, a square array of real numbers or a BinaryQuadraticModel")
    rows = (matrix if matrix.dtype.kind in "iu" else matrix.astype(float)).tolist()
    text = "\n".join(" ".join(map(repr, row)) for row in rows)
    return _template("qubo", {"file": "the matrix", "format": "matrix"}, depth, text=text)


def hamiltonian(operator: Any, *, depth: _Counts = ()) -> Protocol:
    """The ground states of a Qiskit `SparsePauliOp` of I and Z alone. Qubit i is variable i."""
    return _standard(*_models.pauli_sum(operator), depth)


def _standard(variables: int, costs: dict[str, Any], labels: list[Any], depth: _Counts) -> Protocol:
    layers, *more = _counts(depth) or [4]
    if more:
        raise ValueError("`depth` needs one number, as there is one stage")
    stage = {"mixer": "x", "phases": ["objective"], "loss": "objective", "depth": layers}
    file = {"format": 1, "space": {"qubits": variables}, "costs": costs, "stages": [stage]}
    return Protocol.from_dict(
        file | {"target": {"minimize": "objective"}, "labels": {"variables": labels}}
    )


def program(
    model: Any,
    *,
    format: str | None = None,
    flat: bool = False,
    stages: Sequence[_Names] = (),
    blocks: _Names | None = None,
    penalty: float | None = None,
    depth: _Counts = (),
) -> Protocol:
    """Stages an LP, MPS, CNF or WCNF file, or a constrained model of docplex, PuLP or dimod.

    Each of `stages` names the constraints of one stage. `blocks=[]` makes no blocks.
    """

    def joined(names: _Names) -> str:
        return names if isinstance(names, str) else ",".join(names)

    if flat and (stages or blocks):
        raise ValueError("a `flat` protocol has no `stages` and no `blocks`")
    options = {
        "flat": flat,
        "stages": [stages] if isinstance(stages, str) else list(map(joined, stages)),
        "blocks": joined(blocks) if blocks else None,
        "no_blocks": blocks is not None and not blocks,
        "penalty": penalty,
    }
    if _is_path(model):
        return _template("program", options | {"file": os.fspath(model), "format": format}, depth)
    given = _models.program(model)
    source = {"file": "the model", "format": "mps"}
    protocol = _template("program", options | source, depth, text=given.to_mps())
    return _renamed(protocol, (variable.name for variable in given.variables))
