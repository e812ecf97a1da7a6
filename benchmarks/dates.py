"""A run on real dates, against the same plant counted in whole years."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import simulator
from benchmarks.timing import Row, timed

SCENARIOS = Path(__file__).parents[1] / "scenarios"


def measure() -> Iterator[Row]:
    yield _row("a rooftop with five cases", "rooftop.yaml", 1)
    yield _row("5 MWp with 500 anomalies", "survey.yaml", 7)


def _row(plant: str, file: str, year: int) -> Row:
    def seconds(**keys: Any) -> float:
        scenario = {"extends": str(SCENARIOS / file), **keys}
        return timed(lambda: simulator.run(scenario).to_json(), repeats=3)[0]

    whole_s = seconds(current_year=year)
    dated_s = seconds(commissioned="2018-06-15", valuation_date=f"{2018 + year}-03-31")
    measured = f"{dated_s:.1f} s against {whole_s:.1f} s: {dated_s / whole_s:.2f} times"
    return Row(
        f"A dated run of {plant}, with its JSON", measured, "1.2 times", dated_s <= 1.2 * whole_s
    )
