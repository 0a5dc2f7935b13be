"""Measures the tables of docs/performance.md and writes each between its two markers there.

Run it through benches/peers. It stops if another program's answer disagrees with ours.
"""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

import baselines
import counting
import kernels
import mixers
import peer_simulators
import training
from rounds import Table

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
TABLES: dict[str, Callable[[], Table]] = {
    "training": training.alone,
    "training-peers": training.beside_peers,
    "losses": training.losses,
    "simulators": peer_simulators.beside_all,
    "numba": peer_simulators.beside_numba,
    "mixers": mixers.table,
    "limits": kernels.limits,
    "sizes": kernels.sizes,
    "reductions": kernels.reductions,
    "counting": counting.table,
}


def write(name: str, table: Table) -> None:
    header, *rows = ("| " + " | ".join(row) + " |\n" for row in table)
    text = header + "|---" * header.count(" |") + "|\n" + "".join(rows)
    print(text, flush=True)
    marked = re.compile(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)")
    page, places = marked.subn(lambda found: found[1] + text + found[2], PAGE.read_text())
    if places != 1:
        raise SystemExit(f"{PAGE} has {places} places for the table `{name}`")
    draft = PAGE.with_suffix(".draft")
    draft.write_text(page)
    draft.replace(PAGE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}, baselines [all]")
    parser.add_argument(
        "--baselines",
        type=Path,
        metavar="DIR",
        help="a folder with oracle.py and count_oracle.py, for the table of that name",
    )
    arguments = parser.parse_args()
    tables = dict(TABLES)
    if arguments.baselines:
        tables["baselines"] = lambda: baselines.table(arguments.baselines)
    if unknown := set(arguments.tables) - tables.keys():
        parser.error(f"cannot measure {', '.join(sorted(unknown))}; there are {', '.join(tables)}")
    for name in arguments.tables or tables:
        write(name, tables[name]())


if __name__ == "__main__":
    main()
