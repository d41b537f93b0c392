"""Run the benchmarks and print one table: `python -m benchmarks [NAME...]`."""

import importlib
import os
import sys
from dataclasses import astuple
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

ONLY_BY_NAME = ("kills", "survey")  # each takes most of half an hour


def main(names: list[str]) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark named {', '.join(sorted(unknown))}: choose from {', '.join(known)}")
    table = Table("what", "ours", "peer or baseline", "ratio", "accuracy", "target", box=box.MARKDOWN)
    for name in names or [name for name in known if name not in ONLY_BY_NAME]:
        print(f"running {name}", file=sys.stderr)
        for row in importlib.import_module(f"benchmarks.bench_{name}").run():
            print(" | ".join(astuple(row)), file=sys.stderr, flush=True)
            table.add_row(*map(Text, astuple(row)))
    Console(width=None if sys.stdout.isatty() else 300).print(table)


if __name__ == "__main__":
    main(sys.argv[1:])
