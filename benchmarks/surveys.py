"""Two surveys of a 100 MWp plant from different vendors, read and matched."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.commands import sam_seconds
from benchmarks.scenarios import surveyed_plant
from benchmarks.timing import Row, timed
from simulator.readers.repeat_surveys.source import read_surveys
from simulator.readers.scenario_file.load import read_scenario

_SHAPE = 500, 20, 25


def _read(folder: Path, findings: int) -> float:
    """A fifth of the faults are repaired between the two, and as many are new."""
    changed, draw = findings // 5, np.random.default_rng(0)
    modules = draw.choice(np.prod(_SHAPE), findings + changed, replace=False)
    places = np.add(np.unravel_index(modules, _SHAPE), 1).T.tolist()
    earlier, later = ["Type,Inverter,String,Module,Delta T,Date"], ["Anomaly;Location;dT (K);Date"]
    for n, (inverter, string, module) in enumerate(places):
        old, new = ("Cell", "Hot-Spot") if n % 3 else ("Diode", "Bypassed substring")
        heat = round(8 * draw.lognormal(0, 0.4), 1)
        earlier += [f"{old},{inverter},{string},{module},{heat},2024-06-20"] * (n < findings)
        later += [f"{new};INV{inverter}-S{string}-M{module};{heat};20.06.2025"] * (n >= changed)
    path = surveyed_plant(folder, 100, 1)
    (folder / "earlier.csv").write_text("\n".join(earlier))
    (folder / "findings.csv").write_text("\n".join(later))
    keys = json.loads(path.read_text())
    keys["cases"]["survey"]["earlier_inspections"] = ["earlier.csv"]
    path.write_text(json.dumps(keys))
    scenario = read_scenario(path, folder).draft.scenario
    seconds, found = timed(partial(read_surveys, scenario, "survey"), 2)
    counts = found.changes.counts
    assert (counts["new"], counts["same"], counts["gone"]) == (changed, findings - changed, changed)
    return seconds


def measure(sam_s: float | None = None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        few, many = _read(Path(name), 1_000), _read(Path(name), 10_000)
    share = many / (sam_s or sam_seconds())
    work = "Two surveys of 10,000 findings, read and matched"
    yield Row(work, f"{many:.1f} s, {share:.2f} S", "S / 5", share <= 1 / 5)
    growth = many / few
    yield Row(
        "The same, against 1,000 findings", f"{growth:.1f} times", "About 10 times", growth <= 12
    )
