"""Degradation from monitoring data, and from I-V and infrared results."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import ValidationError

from simulator.api.field_data import degradation_data, iv_data, parts_data
from simulator.api.output import Output
from simulator.conventions import Progress
from simulator.errors import InputError, Problem
from simulator.field.datasheet import datasheet_of
from simulator.field.degradation import Degradation, measure_degradation
from simulator.field.iv import IvSurvey, survey_modules
from simulator.readers.equipment.source import load_equipment
from simulator.readers.iv_table import read_iv_table
from simulator.readers.monitoring.source import read_monitoring
from simulator.report.document import Document
from simulator.report.sections.degradation import degradation_document
from simulator.report.sections.iv import iv_document
from simulator.scenario.base import Block
from simulator.scenario.names import suggest
from simulator.scenario.schema.ageing import Warranty
from simulator.scenario.schema.arrays import Array, Datasheet
from simulator.scenario.schema.field import IvOptions, MeasurementOptions, MonitoringOptions
from simulator.scenario.schema.weather import Site

Options = TypeVar("Options", bound=MeasurementOptions)
NESTED: dict[str, type[Block]] = {"module": Datasheet, "warranty": Warranty}


class DegradationResult(Output[Degradation]):
    """A plant's measured degradation. Rates are yearly losses, so a gain is negative."""

    @property
    def ageing_pct_per_year(self) -> float:
        """The steady loss, without soiling and sudden changes: what `ageing: FILE` takes."""
        return self._study.ageing.rate.rate_pct_per_year

    @property
    def ageing_interval_pct_per_year(self) -> tuple[float, float]:
        """At the level `confidence_pct`."""
        return self._study.ageing.rate.interval_pct_per_year

    @property
    def soiling_loss_pct(self) -> float | None:
        """The share of energy lost to soiling; None for energy alone, which cannot show it."""
        return self._study.ageing.soiling_loss_pct

    @property
    def total_loss_pct(self) -> float | None:
        """From the first year to the last, with lasting steps but without soiling."""
        total = self._study.total_loss
        return total.rate_pct_per_year if total else None

    @property
    def parts(self) -> pd.DataFrame:
        """A row for each inverter, input or string, with the JSON's keys as columns."""
        return pd.DataFrame.from_dict(parts_data(self._study), orient="index").rename_axis("part")

    @property
    def rate_pct_per_year(self) -> float:
        """By the year-on-year method, which counts soiling too."""
        return self._study.rate.rate_pct_per_year

    @property
    def interval_pct_per_year(self) -> tuple[float, float]:
        """The bootstrap interval, at the level `confidence_pct`."""
        return self._study.rate.interval_pct_per_year

    @property
    def range_pct_per_year(self) -> tuple[float, float]:
        """What covers both intervals, the filter choices, and the rate between steps."""
        return self._study.range_pct_per_year

    @property
    def reliable(self) -> bool:
        """False if one of the warnings makes the rate unreliable."""
        return self._study.is_reliable

    @property
    def daily(self) -> pd.Series:
        """Performance on each usable day [%]: a PR, or without a nameplate a share of year 1."""
        return self._study.daily.copy()

    def _tell(self) -> Document:
        return degradation_document(self._study)

    def _data(self) -> dict[str, Any]:
        return degradation_data(self._study)

    def __repr__(self) -> str:
        low, high = self.ageing_interval_pct_per_year
        return f"<Degradation: {self.ageing_pct_per_year:.2f} %/year ({low:.2f} to {high:.2f})>"


class IvResult(Output[IvSurvey]):
    """A survey of modules against their nameplate."""

    @property
    def mean_rate_pct_per_year(self) -> float:
        return self._study.mean_rate_pct_per_year

    @property
    def modules(self) -> pd.DataFrame:
        """A row for each module, with the JSON's keys as columns."""
        return self._study.modules.copy()

    def _tell(self) -> Document:
        return iv_document(self._study)

    def _data(self) -> dict[str, Any]:
        return iv_data(self._study)

    def __repr__(self) -> str:
        count = len(self._study.modules)
        return f"<I-V survey: {count} modules, {self.mean_rate_pct_per_year:.2f} %/year>"


def degradation(
    path: str | Path | Iterable[str | Path], *, progress: Progress | None = None, **options: Any
) -> DegradationResult:
    """The degradation that monitoring data shows. `path` is a file or a folder, or a list of them.

    `options` are those of `pvdefect degradation`, such as `power_pct_per_k=-0.45` or
    `columns={"power": "P total"}`. Raises InputError if the data can give no rate.
    """
    chosen = _checked(MonitoringOptions, options)
    module = _datasheet(chosen)
    site = None
    if chosen.latitude_deg is not None and chosen.longitude_deg is not None:
        site = Site(latitude_deg=chosen.latitude_deg, longitude_deg=chosen.longitude_deg)
    monitoring = read_monitoring(path, chosen, chosen.weather, site)
    return DegradationResult(measure_degradation(monitoring, chosen, module, progress))


def iv(
    path: str | Path, *, rated_power_w: float | None = None, age_years: float, **options: Any
) -> IvResult:
    """Degradation, hot-spot classes and the warranty check, from a row for each module.

    `options` are those of `pvdefect iv`, such as `rated_isc_a=3.2` or `warranty={"years": 30}`.
    """
    chosen = _checked(IvOptions, options | {"rated_power_w": rated_power_w, "age_years": age_years})
    module = _datasheet(chosen)
    return IvResult(survey_modules(read_iv_table(path, chosen), chosen, module))


def _checked(block: type[Options], options: dict[str, Any]) -> Options:
    """None stands for an option that was not given."""
    given = {key: value for key, value in options.items() if value is not None}
    given |= {key: str(value) for key, value in given.items() if isinstance(value, Path)}
    try:
        return block.model_validate(given)
    except ValidationError as error:
        # Of the module's two forms, only the one that was meant is worth a message.
        details = [found for found in error.errors() if found["loc"][:2] != ("module", "str")]
        raise InputError(*(_problem(detail, block) for detail in details)) from None


def _problem(detail: Any, block: type[MeasurementOptions]) -> Problem:
    key = tuple(part for part in detail["loc"] if "Datasheet" not in str(part))
    if detail["type"] == "extra_forbidden":
        known = NESTED.get(key[0], block) if len(key) > 1 else block
        return Problem(
            "There is no such option.", suggest(str(key[-1]), known.model_fields), key=key
        )
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    if not isinstance(detail["input"], dict):
        message += f", not {detail['input']!r}"
    return Problem(f"{message.removesuffix('.')}.", key=key)


def _datasheet(options: MeasurementOptions) -> Datasheet | None:
    if options.module is None:
        return None
    return datasheet_of(load_equipment(Array(module=options.module, modules_per_string=1)))
