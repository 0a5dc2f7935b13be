"""Writes one small program with each of four modelling tools, and has solvers read them back.

Run it in this folder, after `pip install cplex docplex gurobipy highspy pulp`.
"""

import gurobipy
import highspy
import pulp
from docplex.mp.model import Model

GAIN = [3, 5.5, -2, 4, 0.25, 7]


def rows(x, n, s):
    return {
        "pick_0": x[0] + x[1] + x[2] == 1,
        "pick_1": x[3] + x[4] + x[5] == 1,
        "clash_0": x[1] + x[5] <= 1,
        "clash_1": x[0] + x[3] <= 1,
        "load": 2 * x[0] + 3.5 * x[1] + x[3] + 4 * x[5] + n <= 6,
        "spare": x[1] + 2 * x[5] - n + s == 3,
    }


def gain(x, n, s):
    return sum(weight * bit for weight, bit in zip(GAIN, x, strict=True)) + 1.5 * n - s + 10


def bonus(x, n):
    return 3 * x[2] * x[4] - 0.5 * n * n + x[0] * n


problem = pulp.LpProblem("crew", pulp.LpMaximize)
x = [pulp.LpVariable(f"x_{i}", cat="Binary") for i in range(6)]
n, s = pulp.LpVariable("n", -1, 4, "Integer"), pulp.LpVariable("s", 0)
# PuLP leaves the objective's constant out of its files.
problem += gain(x, n, s) - 10
for name, row in rows(x, n, s).items():
    problem += row, name
problem.writeLP("pulp.lp")
problem.writeMPS("pulp.mps")

model = Model("crew")
x = model.binary_var_list(6, name="x")
n, s = model.integer_var(-1, 4, "n"), model.continuous_var(name="s")
model.maximize(gain(x, n, s) + bonus(x, n))
for name, row in rows(x, n, s).items():
    model.add_constraint(row, name)
model.add_range(1, x[0] + x[4] + n, 2, "window")
model.add_constraint(x[1] * x[3] + 2 * x[0] * x[5] + x[2] <= 1, "pair")
model.export_as_lp("docplex.lp")
model.get_cplex().write("cplex.lp")
model.get_cplex().write("cplex.mps")

model = gurobipy.Model("crew")
x = list(model.addVars(6, vtype="B", name="x").values())
n, s = model.addVar(-1, 4, vtype="I", name="n"), model.addVar(name="s")
model.setObjective(gain(x, n, s) + bonus(x, n), gurobipy.GRB.MAXIMIZE)
for name, row in rows(x, n, s).items():
    model.addConstr(row, name)
model.addRange(x[0] + x[4] + n, 1, 2, "window")
model.addConstr(x[1] * x[3] + 2 * x[0] * x[5] + x[2] <= 1, "pair")
model.write("gurobi.lp")
model.write("gurobi.mps")

model = highspy.Highs()
x = [model.addBinary(name=f"x{i}") for i in range(6)]
n, s = model.addIntegral(-1, 4, name="n"), model.addVariable(name="s")
for name, row in rows(x, n, s).items():
    model.addConstr(row, name)
model.addConstr(1 <= x[0] + x[4] + n <= 2, "window")
model.maximize(gain(x, n, s))
model.writeModel("highs.lp")
model.writeModel("highs.mps")

for file in ["pulp.lp", "gurobi.lp", "gurobi.mps", "cplex.mps"]:
    model = gurobipy.read(file)
    model.optimize()
    print("optimum of", file, model.ObjVal)
for file in ["highs.lp", "highs.mps"]:
    model = highspy.Highs()
    model.readModel(file)
    model.run()
    print("optimum of", file, model.getObjectiveValue())
