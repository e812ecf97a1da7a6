"""Read the weather, equipment and tables that a scenario names, going on past any that fail."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

from simulator.errors import InputError, Key, Problem
from simulator.readers.equipment.records import Equipment
from simulator.readers.equipment.source import load_equipment
from simulator.readers.hourly_series import HourlySeries, read_load, read_prices
from simulator.readers.inspection.records import Findings
from simulator.readers.iv_table import IvTable, read_iv_table
from simulator.readers.monitoring.records import Monitoring
from simulator.readers.monitoring.source import read_monitoring
from simulator.readers.pvsyst_hourly import horizontal_weather, read_pvsyst_hourly
from simulator.readers.scenario_file.memo import Memo
from simulator.readers.table.columns.units import CURRENCIES
from simulator.readers.weather.planes import describe_plane, for_arrays, plane_of
from simulator.readers.weather.records import Weather
from simulator.readers.weather.source import load_weather
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.checks.problem_keys import under
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.files import TableFile
from simulator.scenario.schema.measured import Ageing, Measured, Measurement, Metered
from simulator.scenario.schema.weather import MonthlyWeather, Site, YieldStudy
from simulator.vectors import Floats

T = TypeVar("T")
_HOURLY = {"price_per_kwh": "Prices", "export_price_per_kwh": "Export prices", "load": "Load"}


@dataclass
class Sources:
    """Each method gives None for what could not be read, and notes why in `problems`."""

    draft: PartlyRead
    memo: Memo
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)

    def equipment(self) -> list[Equipment | None]:
        arrays = self.draft.scenario.arrays if self.draft.present("arrays") else []
        return [self._equipment(array, ("arrays", index)) for index, array in enumerate(arrays)]

    def repowered_equipment(self) -> dict[Key, tuple[Equipment, ...]]:
        found: dict[Key, tuple[Equipment, ...]] = {}
        for name, case in self.draft.scenario.cases.items():
            for number, measure in enumerate(case.measures):
                key = ("cases", name, "measures", number)
                arrays = enumerate(measure.arrays or ())
                kits = [self._equipment(array, (*key, "arrays", index)) for index, array in arrays]
                found |= {key: tuple(filter(None, kits))} if kits else {}
        return found

    def weather_and_yield(self) -> tuple[Weather | None, float | None, float | None]:
        """The weather, and the first year's energy and irradiation that it is pinned to."""
        study = self.draft.scenario.yield_study
        if study is None or not self.draft.sound("yield_study"):
            return self._weather(), None, None
        if study.file is None:
            return self._weather(), study.energy_kwh, study.irradiation_kwh_m2
        key = ("yield_study",)
        year = self._attempt(key, partial(read_pvsyst_hourly, Path(study.file), study))
        if year is None:
            return self._weather(), None, None
        self._note(key, "Yield study", year.description, year.warnings)
        return self._weather_beside(year.weather, study), year.energy_kwh, year.irradiation_kwh_m2

    def hourly_finance(self, weather: Weather | None) -> list[Floats | None]:
        """Prices, export prices and load, on the weather's clock."""
        return [self._series(name, title, weather) for name, title in _HOURLY.items()]

    def inspections(self) -> dict[str, Findings]:
        """By case. Positions can be read only once the plant and the years are known."""
        scenario, found = self.draft.scenario, {}
        needed = ("arrays", "years", "defect_types")
        if not (all(map(self.draft.sound, needed)) and self.draft.is_on_its_timeline):
            return {}
        for name, case in scenario.cases.items():
            if case.inspection is None or not self.draft.sound("cases", name):
                continue
            from simulator.readers.repeat_surveys.source import read_surveys

            key, read = ("cases", name), partial(read_surveys, scenario, name)
            if findings := self._attempt(key, read, scenario.repair.unsafe_delta_t_k):
                self._note(key, f"Inspection of {name}", findings.description, findings.warnings)
                found[name] = findings
        return found

    def measurements(self) -> dict[Key, Monitoring | IvTable]:
        """The files of `ageing`, `measured` and `metered`, by their keys."""
        scenario, found = self.draft.scenario, {}
        blocks: dict[Key, Ageing | Measured | Metered | None] = {
            ("ageing",): scenario.ageing,
            ("measured",): scenario.measured,
        }
        for name, case in scenario.cases.items():
            blocks |= {("cases", name, key): getattr(case, key) for key in ("ageing", "metered")}
        for key, block in blocks.items():
            if block is None or not self.draft.sound(*key) or (file := block.file) is None:
                continue
            if table := self._attempt(
                key, partial(_read_measurement, Path(file), block, scenario.site)
            ):
                title = str(key[-1]).title() + "".join(f" of {name}" for name in key[1:2])
                self.understood.append(f"{title}: {' '.join(table.understood)}")
                found[key] = table
        return found

    def flash_tests(self) -> dict[str, IvTable]:
        """By case."""
        found = {}
        for name, case in self.draft.scenario.cases.items():
            key, tests = ("cases", name, "flash_tests"), case.flash_tests
            if tests is None or not self.draft.sound(*key):
                continue
            if table := self._attempt(key, partial(read_iv_table, Path(tests.file), tests)):
                self.understood.append(f"Flash tests of {name}: {' '.join(table.understood)}")
                found[name] = table
        return found

    def _attempt(self, key: Key, read: Callable[[], T], *facts: object) -> T | None:
        """`facts` are what the reading takes from the blocks of money, which may change."""
        try:
            return self.memo.once(read, key, *facts)
        except InputError as error:
            self.problems += under(key, error.problems)
            return None

    def _note(self, key: Key, title: str, description: str, warnings: Iterable[Problem]) -> None:
        self.understood.append(f"{title}: {description}")
        self.warnings += under(key, warnings)

    def _equipment(self, array: Array, key: Key) -> Equipment | None:
        if not self.draft.sound(*key, "module"):
            return None
        if not self.draft.sound(*key, "inverter"):
            array = array.model_copy(update={"inverter": None})
        equipment = self._attempt(key, partial(load_equipment, array))
        self.warnings += under(key, equipment.warnings if equipment else ())
        return equipment if self.draft.sound(*key) else None

    def _weather(self) -> Weather | None:
        scenario, key = self.draft.scenario, ("weather",)
        if scenario.weather is None or not (self.draft.sound(*key) and self.draft.sound("site")):
            return None
        spec, site = scenario.weather, scenario.site
        if isinstance(spec, MonthlyWeather) and site and site.utc_offset_hours is None:
            # The made-up hours depend on the clock, so take the one that the site's files show.
            guess = round(site.longitude_deg / 15)
            zones = (s.evident_offset(guess) for s in self._hourly.values() if s is not None)
            zone = next((zone for zone in zones if zone is not None), None)
            site = site.model_copy(update={"utc_offset_hours": zone})
        arrays = self._arrays()
        weather = self._attempt(key, lambda: for_arrays(load_weather(spec, site), arrays), site)
        if weather:
            self._note(key, "Weather", weather.description, weather.warnings)
        return weather

    def _arrays(self) -> list[Array]:
        return self.draft.scenario.arrays if self.draft.sound("arrays") else []

    def _weather_beside(self, from_study: Weather | None, study: YieldStudy) -> Weather | None:
        """The study's own hours, if it has them and their one plane is all the plant needs."""
        scenario, arrays = self.draft.scenario, self._arrays()
        latitude = scenario.site.latitude_deg if scenario.site else None
        cases = scenario.cases.values() if self.draft.sound("cases") else ()
        later = [array for case in cases for m in case.measures for array in m.arrays or ()]
        planes = [plane_of(array, latitude) for array in (*arrays, *later)]
        serves = bool(planes) and planes.count(planes[0]) == len(planes)
        serves &= not any(scenario.part_of(d) == "tracker" for c in cases for d in c.all_defects)
        if from_study and serves and not any(array.bifacial for array in arrays):
            instead = ", in place of `weather`" * (scenario.weather is not None)
            self.understood.append(
                f"Weather: the yield study's own hours{instead}. The export names no plane, so "
                f"its irradiance is taken to be on the modules', {describe_plane(planes[0])}."
            )
            return from_study
        if scenario.weather is not None or not self.draft.sound("weather"):
            return self._weather()
        if from_study is None:
            message = "This PVsyst file lacks irradiance or temperature, and there is no `weather`."
            remedy = "Add `weather`, or export the file again with GlobInc and T_Amb."
            self.problems.append(Problem(message, remedy, key=("yield_study",)))
        elif scenario.site and self.draft.sound("site"):
            key = ("yield_study",)
            read = partial(horizontal_weather, study, scenario.site)
            if level := self._attempt(key, read, scenario.site):
                self._note(key, "Weather", level.description, level.warnings)
                return level
        return from_study

    @cached_property
    def _hourly(self) -> dict[str, HourlySeries | None]:
        found = {}
        for name in _HOURLY:
            table, key = getattr(self.draft.scenario.finance, name), ("finance", name)
            if isinstance(table, TableFile) and self.draft.sound(*key):
                read = read_load if name == "load" else read_prices
                found[name] = self._attempt(key, partial(read, Path(table.file), table), table)
        return found

    def _series(self, name: str, title: str, weather: Weather | None) -> Floats | None:
        finance, key = self.draft.scenario.finance, ("finance", name)
        series = self._hourly.get(name)
        if series is None or weather is None:
            return None
        self._note(key, title, series.description, series.warnings)
        if series.currency and _code(series.currency) != _code(finance.currency):
            message = (
                f"These prices are in {series.currency}, but the scenario is in "
                f"{finance.currency}, and nothing is converted."
            )
            remedy = f"Set `currency: {series.currency}` with costs to match, or convert the file."
            self.warnings.append(Problem(message, remedy, key=key))
        return series.on_clock(self._clock(weather, series, key))

    def _clock(self, weather: Weather, series: HourlySeries, key: Key) -> float:
        """The site's offset from UTC. A PVsyst export leaves it unknown, as NaN."""
        site = self.draft.scenario.site
        if series.utc_offset_hours is None and not (site and site.utc_offset_hours is not None):
            if weather.longitude is None and weather.utc_offset_hours == 0:
                return math.nan  # Weather with neither place nor zone shares the file's clock.
            if weather.utc_offset_hours == round((weather.longitude or 0) / 15):
                self.warnings += under(key, series.zone_warnings(weather.utc_offset_hours))
        if not math.isnan(weather.utc_offset_hours) or series.utc_offset_hours is None:
            return weather.utc_offset_hours
        if site and site.utc_offset_hours is not None:
            return site.utc_offset_hours
        message = (
            f"This file is on UTC{series.utc_offset_hours:+g}. The PVsyst export names no zone, "
            "so it is taken to be on the same."
        )
        remedy = "Set `time_zone` under `yield_study`, such as `UTC+1`."
        self.warnings.append(Problem(message, remedy, key=key))
        return series.utc_offset_hours


def _read_measurement(
    path: Path, block: Measurement | Metered, site: Site | None
) -> Monitoring | IvTable:
    if isinstance(block, Metered):
        return read_monitoring(path, block, block.weather, site, for_level=True)
    if block.age_years:
        return read_iv_table(path, block)
    try:
        return read_monitoring(path, block, block.weather, site)
    except InputError as error:
        hint = " If this is an I-V table, give `age_years`."
        first, *others = error.problems
        raise InputError(replace(first, remedy=first.remedy + hint), *others) from None


def _code(currency: str) -> str:
    return "USD" if currency == "$" else CURRENCIES.get(currency.lower()) or currency.upper()
