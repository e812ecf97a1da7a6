"""Other money for a finished run, against a new run of the same scenario."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import simulator
from benchmarks.scenarios import STRING_INVERTERS, utility_plant
from benchmarks.timing import Row, timed

SCENARIOS = Path(__file__).parents[1] / "scenarios"


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield _row("a rooftop with five cases", SCENARIOS / "rooftop.yaml")
        yield _row("5 MWp with 500 anomalies", SCENARIOS / "survey.yaml")
        yield _row("100 MWp", utility_plant(Path(folder), 100, STRING_INVERTERS, 0.2))


def _row(plant: str, path: Path) -> Row:
    run_s, result = timed(lambda: simulator.run(path), repeats=2)
    changes = {"finance": {"price_per_kwh": 0.08}, "repair": {"module_cost": 95}}
    seconds, _ = timed(lambda: result.reprice(**changes).summary, repeats=3)
    measured = f"{seconds:.2f} s against {run_s:.1f} s: {seconds / run_s:.3f} of a run"
    return Row(f"`reprice` of {plant}", measured, "0.1", seconds <= run_s / 10)
