"""Makes QOKit's C simulators importable without the rest of the package."""

import sys
import types
from importlib import util


def load_qokit() -> None:
    if "qokit" not in sys.modules:
        # The package's start-up needs an old Qiskit, and seeks its C library under a name that
        # the wheel does not use. So register it unopened, and say where the library is.
        package, library = util.find_spec("qokit"), util.find_spec("simulator")
        if package is None or library is None:
            raise ImportError("qokit is not installed")
        locator = types.ModuleType("qokit.fur.c.csim.libpath")
        vars(locator).update(libpath=library.origin, is_available=lambda: True)
        sys.modules.update({"qokit": util.module_from_spec(package), locator.__name__: locator})
