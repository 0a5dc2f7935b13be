"""HiGHS, SCIP and lpqaoa, as writers and solvers of files."""

import json
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import highspy
import numpy as np
import pyscipopt
from programs import Program, Terms, is_linear

# An optimum, `None` for an infeasible program, or the reason why there is no answer.
Answer: TypeAlias = float | None | str
UNREADABLE = "cannot read it"
SCIP_INFINITY = 1e20


def _highs() -> Any:
    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", 1)
    return highs


def _scip() -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput()
    return scip


def write_by_highs(program: Program, paths: Iterable[Path]) -> bool:
    """False for quadratic rows, which HiGHS does not have."""
    if not all(is_linear(row.terms) for row in program.rows):
        return False
    highs, types, count = _highs(), highspy.HighsVarType, len(program.variables)
    kinds = {"continuous": types.kContinuous, "semi-continuous": types.kSemiContinuous}
    for number, own in enumerate(program.variables):
        weight = program.objective.get((number,), 0)
        highs.addVariable(own.lower, own.upper, weight, kinds.get(own.kind, types.kInteger))
    for row in program.rows:
        columns = np.array([own[0] for own in row.terms], dtype=np.int32)
        highs.addRow(row.lower, row.upper, len(columns), columns, list(row.terms.values()))
    # The lower triangle of Q in x'Qx / 2, column by column.
    pairs = sorted(own for own in program.objective if len(own) == 2)
    if pairs:
        starts = [sum(own[0] < column for own in pairs) for column in range(count + 1)]
        entries = [program.objective[own] * (1 + (own[0] == own[1])) for own in pairs]
        shape = highspy.HessianFormat.kTriangular
        highs.passHessian(count, len(pairs), shape, starts, [own[1] for own in pairs], entries)
    highs.changeObjectiveOffset(program.objective.get((), 0))
    if program.maximizes:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for path in paths:
        highs.writeModel(str(path))
    return True


def write_by_scip(program: Program, paths: Iterable[Path]) -> bool:
    """False for semi-continuous variables, which PySCIPOpt does not have."""
    if any(variable.kind == "semi-continuous" for variable in program.variables):
        return False

    def finite(*ends: float) -> list[float]:
        return [min(max(end, -SCIP_INFINITY), SCIP_INFINITY) for end in ends]

    def expression(terms: Terms) -> Any:
        return pyscipopt.quicksum(
            weight * pyscipopt.quickprod(variables[v] for v in own) for own, weight in terms.items()
        )

    scip = _scip()
    variables = [
        scip.addVar(f"x{number}", own.kind[0].upper(), *finite(own.lower, own.upper))
        for number, own in enumerate(program.variables)
    ]
    for row in program.rows:
        scip.addCons(pyscipopt.ExprCons(expression(row.terms), *finite(row.lower, row.upper)))
    objective = expression(program.objective)
    if not is_linear(program.objective):
        # SCIP's objective is linear, so a further variable stands for a quadratic one.
        level = scip.addVar("level", lb=None)
        scip.addCons(level <= objective if program.maximizes else level >= objective)
        objective = level
    scip.setObjective(objective, "maximize" if program.maximizes else "minimize")
    for path in paths:
        scip.writeProblem(str(path), verbose=False)
    return True


def solve_by_highs(path: Path) -> Answer:
    highs = _highs()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return UNREADABLE
    highs.run()
    status = str(highs.modelStatusToString(highs.getModelStatus()))
    return {"Optimal": highs.getObjectiveValue(), "Infeasible": None}.get(status, status)


def solve_by_scip(path: Path) -> Answer:
    scip = _scip()
    try:
        scip.readProblem(str(path))
    except OSError:
        return UNREADABLE
    scip.optimize()
    status = str(scip.getStatus())
    if status == "optimal":
        return float(scip.getObjVal())
    return None if status == "infeasible" else status


def solve_by_lpqaoa(path: Path) -> Answer:
    """The target of the protocol for the file, which is run at fixed angles."""

    def call(*arguments: str | Path) -> Any:
        command = ["lpqaoa", *arguments, "--json", "--threads", "1"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.stderr.strip() if done.returncode else json.loads(done.stdout)

    result = call("new", "program", path, "--depth", "1")
    if not isinstance(result, str):
        for stage in result["stages"]:
            stage.update(gamma=[[0] * len(stage["phases"])], beta=[0])
        protocol = path.with_name(f"{path.name}.json")
        protocol.write_text(json.dumps(result))
        result = call("run", protocol)
    if isinstance(result, str):
        return None if "is infeasible" in result or "but 0 satisfy" in result else result
    return float(result["target"]["objective"])
