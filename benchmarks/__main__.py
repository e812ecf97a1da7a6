"""Prints the table in docs/performance.md. Name some benchmarks to run only those."""

import os
import platform
import sys
from importlib import import_module

BENCHMARKS = (
    "commands",
    "repricing",
    "dates",
    "operating_point",
    "field",
    "table_reader",
    "surveys",
)

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| Work | Measured | Target | Met |\n|---|---|---|---|")
for name in sys.argv[1:] or BENCHMARKS:
    for row in import_module(f"benchmarks.{name}").measure():
        met = {True: "Yes", False: "**No**", None: ""}[row.met]
        print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
