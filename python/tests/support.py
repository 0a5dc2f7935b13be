from pathlib import Path

import numpy as np

import lpqaoa

DATA = Path(__file__).parents[2] / "tests" / "data"


def full_state(protocol):
    """Our final state over the full basis."""
    state = np.zeros(2**protocol.variables, complex)
    state[protocol.basis()] = lpqaoa.run(protocol).state()
    return state
