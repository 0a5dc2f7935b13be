"""Many runs: instances, depths and seeds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native


@dataclass(frozen=True)
class Sweep:
    """Two tables, each a list of dicts that `pandas.DataFrame` takes.

    `rows` has one for each method and depth. `runs` has one for each run, with its seed as `start`.
    """

    rows: list[dict[str, Any]]
    runs: list[dict[str, Any]] = field(repr=False)


def sweep(
    protocols: _native.Protocol | Iterable[_native.Protocol] | Mapping[Any, _native.Protocol],
    *,
    depths: Iterable[int] = (),
    stage: int | None = None,
    seeds: Iterable[int] = (),
    seed: int = 0,
    engine: Literal["auto", "dense", "unreduced"] = "auto",
    precision: Literal["f64", "f32"] = "f64",
) -> Sweep:
    """Runs each protocol at each depth of one stage, by default the last, and at each seed.

    Each protocol is one instance, named by its key or its place. Without `depths` they run as they
    are, and without `seeds` at `seed`.
    """
    if isinstance(protocols, _native.Protocol):
        protocols = [protocols]
    named = protocols.items() if isinstance(protocols, Mapping) else enumerate(protocols)
    instances = [(str(name), protocol) for name, protocol in named]
    tables = _native.sweep(instances, list(depths), stage, list(seeds), seed, engine, precision)
    return Sweep(tables["rows"], tables["runs"])
