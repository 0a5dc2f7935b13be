"""Solves a staged problem of your own: gives four jobs a machine each, at the lowest price.

The blocks give each job one machine. Stage 1 learns to keep clashing jobs apart, and stage 2 lowers
the price with the projector on what stage 1 learned.
"""

import numpy as np
from scipy.optimize import minimize

import lpqaoa

PRICES = np.array([[0.2, 0.9, 0.5], [0.1, 0.4, 0.8], [0.3, 0.7, 0.9], [0.6, 0.2, 0.4]])
CLASHES = [(0, 1), (1, 2), (2, 3), (0, 2)]
jobs, machines = PRICES.shape

clash = [
    {"weight": 1, "x": [machines * a + machine, machines * b + machine]}
    for a, b in CLASHES
    for machine in range(machines)
]
price = [{"weight": weight, "x": [variable]} for variable, weight in enumerate(PRICES.flat)]
protocol = lpqaoa.Protocol.from_dict(
    {
        "format": 1,
        "space": {"blocks": [{"size": machines, "ones": 1}] * jobs},
        "costs": {
            "clash": {"terms": clash},
            "price": {"terms": price},
            "total": {"sum": {"price": 1, "clash": 2}},
        },
        "stages": [
            {"mixer": "xy", "phases": ["clash"], "loss": "clash", "depth": 4},
            {"mixer": "projector", "phases": ["price"], "loss": "total", "depth": 4},
        ],
        "target": {"minimize": "price", "subject_to": ["clash"]},
    }
)

run = lpqaoa.run(protocol)
bits, probability = run.most_likely(1)[0]
print("machines:", [bits[machines * job :].index("1") for job in range(jobs)])
print(f"probability {probability:.3f}, against {1 / protocol.states:.3f} for a guess")
assert bits == "001010100010"

# The last stage as a function, for any other optimizer.
objective = lpqaoa.Objective(run.protocol)
result = minimize(objective, np.full(objective.size, 0.5), jac=True, method="BFGS")
print(f"loss {run.stages[-1].loss:.4f} from the default training, {result.fun:.4f} from SciPy")

circuit = lpqaoa.export(run.protocol)
print(f"the circuit has {len(circuit.qasm.splitlines())} lines of OpenQASM 3")
