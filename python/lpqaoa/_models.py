"""The objects of NetworkX, dimod, Qiskit, docplex and PuLP, as data that the library reads."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

# Each term is the numbers of no, one or two variables, with a weight.
Terms: TypeAlias = list[tuple[tuple[int, ...], float]]
# The number of variables, and the costs and labels of a protocol file.
Unconstrained: TypeAlias = tuple[int, dict[str, Any], list[Any]]


def edge_list(graph: Any) -> str:
    if not hasattr(graph, "is_multigraph"):
        raise TypeError(f"expected a path or a NetworkX graph, not {type(graph).__name__}")
    if graph.is_directed() or graph.is_multigraph():
        raise ValueError("the graph is directed or a multigraph; convert it to a plain Graph")
    numbers = {node: number for number, node in enumerate(graph)}
    lines = [f"{len(numbers)} {graph.number_of_edges()}"]
    for a, b, weight in graph.edges(data="weight", default=1):
        if a == b:
            raise ValueError(f"the graph has a loop at {a!r}")
        lines.append(f"{numbers[a]} {numbers[b]} {_decimal(weight, f'the edge {(a, b)!r}')}")
    return "\n".join(lines)


def _real(weight: Any, owner: str) -> float:
    number = complex(weight)
    if number.imag or not math.isfinite(number.real):
        raise ValueError(f"{owner} has the weight {weight}; it must be real and finite")
    return number.real


def _decimal(weight: Any, owner: str) -> Decimal:
    """The weight as a file has it: an integer in full, and a float by its shortest digits."""
    if isinstance(weight, Integral):
        return Decimal(int(weight))
    return Decimal(repr(_real(weight, owner)))


def _dimod_terms(model: Any, numbers: dict[Any, int]) -> Terms:
    terms: Terms = [((numbers[v],), weight) for v, weight in model.linear.items()]
    terms += [((numbers[a], numbers[b]), weight) for (a, b), weight in model.quadratic.items()]
    return [*terms, ((), model.offset)]


def binary_quadratic(model: Any) -> Unconstrained:
    """dimod's spin is 2x - 1, which is minus our z."""
    numbers = {variable: number for number, variable in enumerate(model.variables)}
    sign, kind = (-1, "z") if model.vartype.name == "SPIN" else (1, "x")
    terms = [
        {"weight": sign ** len(product) * float(weight), kind: product}
        for product, weight in _dimod_terms(model, numbers)
        if weight
    ]
    costs: dict[str, Any] = {"objective": {"terms": terms}}
    labels = []
    for variable, number in numbers.items():
        costs[f"value_of_{number}"] = {"terms": [{"weight": sign, kind: [number]}]}
        labels.append({"name": str(variable), "cost": f"value_of_{number}"})
    return len(numbers), costs, labels


def pauli_sum(operator: Any) -> Unconstrained:
    if not hasattr(operator, "paulis"):
        raise TypeError(f"expected a SparsePauliOp, not {type(operator).__name__}")
    terms = []
    for label, weight in operator.to_list():
        if set(label) - set("IZ") and weight != 0:
            raise ValueError(f"the term {label} is not diagonal")
        qubits = [qubit for qubit, letter in enumerate(reversed(label)) if letter == "Z"]
        if weight != 0:
            terms.append({"weight": _real(weight, f"the term {label}"), "z": qubits})
    return operator.num_qubits, {"objective": {"terms": terms}}, []


class Variable(NamedTuple):
    name: str
    is_integer: bool
    lower: float
    upper: float


class Row(NamedTuple):
    """`kind` is that of an MPS file, and the right side is 0: a constant is among the terms."""

    name: str
    kind: str
    terms: Terms


def _words(names: Iterable[str]) -> list[str]:
    """Distinct names that an MPS file can hold. A repeat gets an index, and so keeps its family."""
    words: dict[str, None] = {}
    for place, name in enumerate(names):
        word = re.sub(r"\s|^[*$]|^$|['\"]", "_", name)
        while word in words:
            word += f"_{place}"
        words[word] = None
    return list(words)


@dataclass
class Program:
    variables: list[Variable]
    maximizes: bool
    objective: Terms
    constraints: list[Row]

    def to_mps(self) -> str:
        """Terms are added as exact decimals. The packages' own writers round, or rename."""
        exact = Context(prec=MAX_PREC)
        rows = [*self.constraints, Row("objective", "N", self.objective)]
        columns = _words(variable.name for variable in self.variables)
        names = _words(row.name for row in rows)
        entries: list[dict[str, Decimal]] = [{names[-1]: Decimal()} for _ in columns]
        sides, squares = [], []
        for name, row in zip(names, rows, strict=True):
            weights: dict[tuple[int, ...], Decimal] = defaultdict(Decimal)
            for product, weight in row.terms:
                key = tuple(sorted(product))
                weights[key] = exact.add(weights[key], _decimal(weight, f"a term of {row.name}"))
            sides.append(f" side {name} {exact.minus(weights.pop((), Decimal()))}")
            # A row's section adds each entry as it is, and may be the objective's.
            squares.append(f"QCMATRIX {name}")
            for product, total in weights.items():
                if len(product) == 1:
                    entries[product[0]][name] = total
                else:
                    squares.append(f" {columns[product[0]]} {columns[product[1]]} {total}")
        lines = ["NAME", f"OBJSENSE {'MAX' if self.maximizes else 'MIN'}", "ROWS"]
        lines += [f" {row.kind} {name}" for name, row in zip(names, rows, strict=True)]
        lines.append("COLUMNS")
        for column, own in zip(columns, entries, strict=True):
            lines += [f" {column} {name} {weight}" for name, weight in own.items()]
        lines += ["RHS", *sides, "BOUNDS"]
        for column, variable in zip(columns, self.variables, strict=True):
            lower, upper = ("LI", "UI") if variable.is_integer else ("LO", "UP")
            lines.append(f" {lower} bound {column} {float(variable.lower)!r}")
            lines.append(f" {upper} bound {column} {float(variable.upper)!r}")
        return "\n".join([*lines, *squares, "ENDATA"])


def program(model: Any) -> Program:
    if hasattr(model, "iter_pwl_functions"):
        return _docplex(model)
    if hasattr(model, "add_discrete"):
        return _constrained_quadratic(model)
    if hasattr(model, "variablesDict"):
        return _pulp(model)
    kinds = "a path, a docplex Model, a PuLP LpProblem or a dimod ConstrainedQuadraticModel"
    raise TypeError(f"expected {kinds}, not {type(model).__name__}")


def _constrained_quadratic(model: Any) -> Program:
    numbers = {variable: number for number, variable in enumerate(model.variables)}
    variables, rows = [], []
    for v in numbers:
        kind = model.vartype(v).name
        if kind == "SPIN":
            raise ValueError(f"{v!r} is a spin; call the model's `spin_to_binary` first")
        variables.append(
            Variable(str(v), kind != "REAL", model.lower_bound(v), model.upper_bound(v))
        )
    for label, constraint in model.constraints.items():
        if constraint.lhs.is_soft():
            raise ValueError(f"the constraint {label!r} is soft, which is not supported")
        terms = [*_dimod_terms(constraint.lhs, numbers), ((), -constraint.rhs)]
        rows.append(Row(str(label), constraint.sense.name[0], terms))
    return Program(variables, False, _dimod_terms(model.objective, numbers), rows)


def _pulp(model: Any) -> Program:
    if model.sos1 or model.sos2:
        raise ValueError("the model has SOS constraints, which are not supported")
    # A solve adds this variable, fixed at 0, to an objective that has no other.
    own = [v for v in model.variables() if v.name != "__dummy"]
    numbers = {v.name: number for number, v in enumerate(own)}
    if len(numbers) < len(own):
        raise ValueError("two variables of the model have the same name")

    def terms(expression: Any) -> Terms:
        pairs = [(v.name, weight) for v, weight in expression.items() if v.name in numbers]
        found: Terms = [((numbers[name],), weight) for name, weight in pairs]
        return [*found, ((), expression.constant)]

    def bound(given: float | None, default: float) -> float:
        return default if given is None else given

    variables = [
        Variable(
            v.name, v.cat == "Integer", bound(v.lowBound, -math.inf), bound(v.upBound, math.inf)
        )
        for v in own
    ]
    # Before PuLP 3.3 the constraints are a dict, and from then on a method lists them.
    listed = model.constraints() if callable(model.constraints) else model.constraints.values()
    rows = [
        Row(row.name or f"c{number}", {-1: "L", 0: "E", 1: "G"}[row.sense], terms(row))
        for number, row in enumerate(listed, 1)
    ]
    objective = [] if model.objective is None else terms(model.objective)
    return Program(variables, model.sense == -1, objective, rows)


def _docplex(model: Any) -> Program:
    # docplex adds what defines a function such as `abs` or `max` only when it is resolved.
    for part in [model.objective_expr, *model.iter_constraints()]:
        part.resolve()
    for count, what in [
        (model.number_of_sos, "SOS constraints"),
        (model.number_of_lazy_constraints, "lazy constraints"),
        (model.number_of_user_cut_constraints, "user cuts"),
        (model.has_multi_objective(), "several objectives"),
    ]:
        if count:
            raise ValueError(f"the model has {what}, which are not supported")
    numbers = {variable.index: number for number, variable in enumerate(model.iter_variables())}

    def terms(expression: Any, sign: int = 1) -> Terms:
        own = expression if expression.is_quad_expr() else expression.to_linear_expr()
        found: Terms = [((numbers[v.index],), weight) for v, weight in own.iter_terms()]
        if own.is_quad_expr():
            found += [
                ((numbers[a.index], numbers[b.index]), w) for a, b, w in own.iter_quad_triplets()
            ]
        return [(product, sign * weight) for product, weight in [*found, ((), own.get_constant())]]

    def rows() -> Iterator[Row]:
        for number, constraint in enumerate(model.iter_constraints(), 1):
            name, kind = constraint.name or f"c{number}", type(constraint).__name__
            if kind == "RangeConstraint":
                yield Row(name, "G", [*terms(constraint.expr), ((), -constraint.lb)])
                yield Row(name, "L", [*terms(constraint.expr), ((), -constraint.ub)])
            elif kind in ("LinearConstraint", "QuadraticConstraint"):
                sides = terms(constraint.left_expr) + terms(constraint.right_expr, -1)
                yield Row(name, constraint.sense.name[0], sides)
            else:
                raise ValueError(f"the constraint {name} is of the unsupported kind {kind}")

    constraints, variables = list(rows()), []
    for v in model.iter_variables():
        name = v.name or v.lp_name
        if not (v.is_binary() or v.is_integer() or v.is_continuous()):
            raise ValueError(f"{name} is {v.vartype.short_name}, which is not supported")
        variables.append(Variable(name, not v.is_continuous(), v.lb, v.ub))
    return Program(variables, model.is_maximized(), terms(model.objective_expr), constraints)
