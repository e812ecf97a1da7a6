"""Whole commands, from start to exit, against one 30-year run of SAM's detailed model."""

import compileall
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from benchmarks.scenarios import (
    CENTRAL_INVERTERS,
    STRING_INVERTERS,
    breaking_glass,
    eventful_plant,
    surveyed_plant,
    utility_plant,
)
from benchmarks.timing import Row
from tests.peers.sam_plant import peer_array, sam_plant

SCENARIOS = Path(__file__).parents[1] / "scenarios"


@cache
def sam_seconds() -> float:
    model = sam_plant(peer_array(), "greensboro", years=30, ageing_pct_per_year=0.5)
    start = time.perf_counter()
    model.execute()
    return time.perf_counter() - start


def measure() -> Iterator[Row]:
    sam_s = sam_seconds()
    yield Row("S: SAM, 30 years of a sound 25 kWp plant", f"{sam_s:.1f} s")

    def against_sam(work: str, seconds: float, target: float, label: str) -> Row:
        return Row(
            work, f"{seconds:.1f} s, {seconds / sam_s:.2f} S", label, seconds <= target * sam_s
        )

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compileall.compile_dir(SCENARIOS.parent / "simulator", quiet=1)  # As `pip install` does.
        thesis = SCENARIOS / "thesis_1.yaml"
        _command(folder, "run", thesis)  # The first run after an install compiles the solver.
        seconds = min(_command(folder, "run", thesis)[0] for _ in range(3))
        yield against_sam("Thesis scenario 1, all cases, both reports", seconds, 1 / 8, "S / 8")

        for wiring, inverters, each_pct in (
            (STRING_INVERTERS, "string", 0.2),
            (CENTRAL_INVERTERS, "central", 0.2),
            (STRING_INVERTERS, "string", 1.0),
        ):
            work = f"100 MWp, {inverters} inverters, five defects on {5 * each_pct:g} % of modules"
            seconds, gb = _command(folder, "run", utility_plant(folder, 100, wiring, each_pct))
            measured = f"{seconds:.1f} s, {seconds / sam_s:.2f} S, {gb:.1f} GB"
            yield Row(work, measured, "S / 2, 2 GB", seconds <= sam_s / 2 and gb < 2)
            longer, gb = _command(folder, "run", utility_plant(folder, 1000, wiring, each_pct))
            measured = f"{longer:.1f} s, {longer / seconds:.1f} times, {gb:.1f} GB"
            yield Row(
                "Ten times that plant",
                measured,
                "12 times, 8 GB",
                longer <= 12 * seconds and gb < 8,
            )

        seconds = _command(folder, "risk", thesis, "--runs", 1000)[0]
        yield against_sam(
            "Risk, 1,000 lifetimes of each case of thesis scenario 1", seconds, 2, "2 S"
        )
        seconds = _command(folder, "risk", eventful_plant(folder, 100), "--runs", 1000)[0]
        work = "Risk, 1,000 lifetimes of 100 MWp with equipment failures, hail and a sampled defect"
        yield against_sam(work, seconds, 2, "2 S")
        seconds = _command(folder, "repair", SCENARIOS / "survey.yaml")[0]
        yield against_sam("Repair plan, 5 MWp with 500 anomalies", seconds, 1, "S")
        seconds = _command(folder, "repair", breaking_glass(folder, 55))[0]
        yield against_sam("Repair plan, 20 MWp whose glass keeps breaking", seconds, 1, "S")
        longer, gb = _command(folder, "repair", breaking_glass(folder, 550))
        measured = f"{longer:.1f} s, {longer / seconds:.1f} times, {gb:.1f} GB"
        yield Row("Ten times that plant", measured, "12 times", longer <= 12 * seconds)
        seconds, gb = _command(folder, "repair", surveyed_plant(folder, 100, 10_000))
        measured = f"{seconds:.1f} s, {seconds / sam_s:.2f} S, {gb:.1f} GB"
        work = "Repair plan, 100 MWp with 10,000 thermal findings"
        yield Row(work, measured, "2 S, 2 GB", seconds <= 2 * sam_s and gb < 2)
        seconds = min(_command(folder, "--help")[0] for _ in range(5))
        yield Row("`pvdefect --help`", f"{seconds:.2f} s", "0.3 s", seconds <= 0.3)


def _command(folder: Path, *arguments: object) -> tuple[float, float]:
    """Seconds on the clock, and the peak memory of its largest process [GB]."""
    words = [sys.executable, "-m", "simulator", *map(str, arguments)]
    # A child starts with this process's peak memory on its account, so a small one stands between.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    seconds, peak = subprocess.check_output(
        [sys.executable, "-c", launcher, *words], cwd=folder
    ).split()
    return float(seconds), float(peak) / (1e9 if sys.platform == "darwin" else 1e6)
