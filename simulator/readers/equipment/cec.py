"""The CEC module and inverter libraries that come with pvlib: look-up and search.

`pvlib.pvsystem.retrieve_sam` parses 21,000 rows to give one, so the files are scanned directly.
"""

import csv
import difflib
import heapq
import io
import re
import string
from dataclasses import dataclass, fields
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import pandas as pd

from simulator.errors import InputError, Problem
from simulator.readers.equipment.records import (
    CecParameters,
    InverterData,
    ModuleData,
    SandiaParameters,
)

Kind = Literal["module", "inverter"]

_NOT_ALPHANUMERIC = bytes(set(range(256)) - set((string.ascii_lowercase + string.digits).encode()))
_OTHER_WAYS = {
    "module": "Search with `pvdefect modules QUERY`, or give a .PAN file or datasheet values.",
    "inverter": "You can also give an .OND file, or values such as {ac_kw: 25}.",
}


@dataclass(frozen=True)
class _Library:
    header: str
    rows: list[str]
    names: list[str]
    keys: list[bytes]


def cec_module(name: str) -> ModuleData:
    """The module of that name, whatever its case, spaces and punctuation."""
    row = _find("module", name)
    return ModuleData(
        name=row["Name"],
        nameplate_w=float(row["STC"]),
        area_m2=float(row["A_c"]),
        voc_v=float(row["V_oc_ref"]),
        listed_cells=int(row["N_s"]),
        thin_film=not row["Technology"].endswith("c-Si"),
        electrical=CecParameters(*(float(row[field.name]) for field in fields(CecParameters))),
    )


def cec_inverter(name: str) -> InverterData:
    """The inverter of that name, whatever its case, spaces and punctuation."""
    row = _find("inverter", name)
    # Idcmax and Vdcmax only restate Pdco / Vdco and Mppt_high: they are not the manufacturer's.
    return InverterData(
        name=row["Name"],
        ac_w=float(row["Paco"]),
        efficiency=SandiaParameters(*(float(row[f.name]) for f in fields(SandiaParameters))),
        mppt_min_v=float(row["Mppt_low"]),
        mppt_max_v=float(row["Mppt_high"]),
    )


def search_modules(query: str) -> pd.DataFrame:
    """The modules whose names hold every word of `query`. `cells` is the library's own count."""
    columns = {
        "Name": "name",
        "Technology": "technology",
        "STC": "power_w",
        "N_s": "cells",
        "V_mp_ref": "vmp_v",
        "I_mp_ref": "imp_a",
        "V_oc_ref": "voc_v",
        "I_sc_ref": "isc_a",
        "gamma_r": "power_pct_per_k",
    }
    return _search("module", query)[list(columns)].rename(columns=columns)


def search_inverters(query: str) -> pd.DataFrame:
    """The inverters whose names hold every word of `query`."""
    found = _search("inverter", query)
    return pd.DataFrame(
        {
            "name": found["Name"],
            "ac_kw": found["Paco"] / 1000,
            "mppt_min_v": found["Mppt_low"],
            "mppt_max_v": found["Mppt_high"],
        }
    )


def nearest_names(kind: Kind, name: str) -> list[str]:
    """The library's three names that are most like `name`, best first."""
    library, wanted = _library(kind), _key(name)[:100]
    triples = {wanted[start : start + 3] for start in range(len(wanted) - 2)}
    # difflib is too slow for the whole library, so shared letter triples make a short list.
    shared = [sum(map(key.__contains__, triples)) for key in library.keys]
    short_list = heapq.nlargest(200, range(len(shared)), key=shared.__getitem__)

    def likeness(row: int) -> tuple[bool, float]:
        key = library.keys[row]
        return key.endswith(wanted), difflib.SequenceMatcher(None, wanted, key).ratio()

    alike = [row for row in short_list if shared[row] > 0.4 * len(triples)]
    return [library.names[row] for row in heapq.nlargest(3, alike, key=likeness)]


def _key(name: str) -> bytes:
    return name.lower().encode(errors="ignore").translate(None, _NOT_ALPHANUMERIC)


@cache
def _library(kind: Kind) -> _Library:
    pvlib = find_spec("pvlib")  # Importing pvlib would take longer than the look-up.
    assert pvlib and pvlib.origin
    path = max(Path(pvlib.origin).with_name("data").glob(f"sam-library-cec-{kind}s-*.csv"))
    header, _units, _sam_names, *rows = path.read_text(encoding="utf-8").splitlines()
    names = [row.partition(",")[0] for row in rows]
    return _Library(header, rows, names, [_key(name) for name in names])


def _find(kind: Kind, name: str) -> dict[str, str]:
    library, wanted = _library(kind), _key(name)
    found = [row for row, key in enumerate(library.keys) if key == wanted]
    if not found:
        nearest = " or ".join(f"'{other}'" for other in nearest_names(kind, name))
        remedy = f"Did you mean {nearest}? {_OTHER_WAYS[kind]}" if nearest else _OTHER_WAYS[kind]
        raise InputError(Problem(f"The CEC library has no {kind} named '{name}'.", remedy))
    if len(found) > 1:
        found = _told_apart_by_punctuation(library, found, name)
    return next(csv.DictReader([library.header, library.rows[found[0]]]))


def _told_apart_by_punctuation(library: _Library, found: list[int], name: str) -> list[int]:
    as_pvlib_spells = re.compile(r'[ \-.()\[\]:+/",]')
    exact = [row for row in found if library.names[row] == name] or [
        row for row in found if as_pvlib_spells.sub("_", library.names[row]) == name
    ]
    if exact or len({library.rows[row].partition(",")[2] for row in found}) == 1:
        return exact or found
    choices = " or ".join(f"'{library.names[row]}'" for row in found)
    raise InputError(Problem(f"'{name}' fits several CEC names.", f"Write {choices}."))


def _search(kind: Kind, query: str) -> pd.DataFrame:
    library = _library(kind)
    words = [_key(word) for word in query.split()]
    rows = [
        row
        for row, key in zip(library.rows, library.keys, strict=True)
        if all(word in key for word in words)
    ]
    return pd.read_csv(io.StringIO("\n".join([library.header, *rows])))
