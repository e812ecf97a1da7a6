"""Warnings as they stand in a report."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from simulator.errors import Problem


def without_folders(problems: Iterable[Problem]) -> list[Problem]:
    """A report is handed on, so it names files and not where its author keeps them."""
    return [replace(p, file=p.file and PurePath(p.file).name) for p in problems]
