"""The files that a path stands for: itself, a folder's tables, or a pattern's matches."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from simulator.readers.text import refusal

TABLES = (".csv", ".txt", ".tsv", ".xlsx")
_DATE = re.compile(r"(?<!\d)(\d\d[-_.]){0,2}(19|20)\d\d([-_. T]?\d\d){0,5}(?!\d)")


def monitoring_files(paths: Iterable[str | Path]) -> list[Path]:
    """In order, each once. A Windows shell leaves `*` to the program."""
    found: list[Path] = []
    for path in map(Path, paths):
        if path.is_dir():
            inside = [file for file in path.rglob("*") if file.suffix.lower() in TABLES]
            # Beside tables, JSON is more often a logger's settings than its record.
            inside = inside or list(path.rglob("*.json"))
        elif "*" in path.name and not path.exists():
            inside = list(path.parent.glob(path.name))
        else:
            found.append(path)
            continue
        inside = [file for file in inside if file.is_file() and not _is_stray(file)]
        if not inside:
            raise refusal(path, "There is no table here.", f"Give files: {', '.join(TABLES)}.")
        found += sorted(inside)
    return list({file.resolve(): file for file in found}.values())


def _is_stray(file: Path) -> bool:
    """Hidden, a spreadsheet's lock, or a report of this program's."""
    return file.name.startswith((".", "~$")) or file.stem.endswith("_degradation")


def name_of_all(paths: Sequence[Path]) -> Path:
    """The one file or folder, or else the folder that holds them all."""
    if len(paths) == 1 and "*" not in paths[0].name:
        return paths[0]
    folders = [str(path.resolve().parent) for path in paths]
    return Path(
        os.path.commonpath(folders) if len({Path(f).anchor for f in folders}) == 1 else folders[0]
    )


def names_without_dates(files: Sequence[Path]) -> list[str]:
    """What tells apart the files of several inverters: `2021/east_2021-03.csv` is `east`."""
    root = name_of_all(files)
    paths = (Path(os.path.relpath(file.resolve().with_suffix(""), root)) for file in files)
    return [without_dates(" ".join(path.parts)) for path in paths]


def without_dates(name: str) -> str:
    return _DATE.sub("", name).strip(" -_.")
