"""Everything that a study needs, read and checked: running it touches no disk."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from simulator.errors import InputError, Key, Problem
from simulator.readers.equipment.records import Equipment
from simulator.readers.inspection.records import Findings
from simulator.readers.iv_table import IvTable
from simulator.readers.monitoring.records import Monitoring
from simulator.readers.repeat_surveys.records import RepeatFindings, SurveyChanges
from simulator.readers.scenario_file.load import ScenarioFile, read_scenario
from simulator.readers.scenario_file.sources import Sources
from simulator.readers.scenario_file.tree import Node
from simulator.readers.table.notes import without_flags
from simulator.readers.weather.records import Weather
from simulator.scenario.checks.between_keys import check_scenario
from simulator.scenario.checks.warnings import likely_fractions, loss_warnings, money_warnings
from simulator.scenario.schema.root import HEALTHY, Scenario
from simulator.vectors import Floats


@dataclass(frozen=True)
class InputFile:
    """A file that was read, so that a report can show what it was made from."""

    path: Path
    sha256: str


@dataclass(frozen=True, eq=False)
class Inputs:
    """A checked scenario with the content of every file that it names."""

    scenario: Scenario
    """Names are canonical, paths absolute, a defect's `array` a number; `healthy` is no case."""
    path: Path
    weather: Weather
    equipment: tuple[Equipment, ...]
    """One for each array."""
    repowered_equipment: dict[Key, tuple[Equipment, ...]]
    """The same after each measure that changes the plant, by that measure's key."""
    energy_kwh: float | None
    """The yield study's, as is `irradiation_kwh_m2`."""
    irradiation_kwh_m2: float | None
    prices: Floats | None
    """Per kWh, for 8,760 hours of the site's standard time, as are `export_prices` and `load`."""
    export_prices: Floats | None
    load: Floats | None
    inspections: dict[str, Findings]
    """By case. A simulation's inputs have their defects among the case's."""
    measurements: dict[Key, Monitoring | IvTable]
    """The files of `ageing`, `measured` and `metered`, by their keys."""
    flash_tests: dict[str, IvTable]
    """By case."""
    files: tuple[InputFile, ...]
    understood: tuple[str, ...]
    """What was read and how, for reports."""
    warnings: tuple[Problem, ...]
    """Those of the weather and the equipment among them, all with their file and line."""
    written: ScenarioFile = field(repr=False)

    def locate(self, problem: Problem) -> Problem:
        """Add the file and line at which the problem's key was written."""
        return self.written.tree.locate(problem)

    def findings(self, case: str) -> list[Findings]:
        """Of its own inspection, and of those of the cases that it is like."""
        lineage = self.scenario.lineage(case) if case in self.scenario.cases else []
        return [self.inspections[name] for name in lineage if name in self.inspections]

    def survey_changes(self, case: str) -> SurveyChanges | None:
        """Its own, or else those of the nearest case that it is like."""
        repeated = [found for found in self.findings(case) if isinstance(found, RepeatFindings)]
        return repeated[-1].changes if repeated else None

    def as_surveyed(self, scenario: Scenario) -> Scenario:
        """The scenario in which each inspection has the coverage of all its case's surveys."""
        cases = dict(scenario.cases)
        for name, found in self.inspections.items():
            if (
                isinstance(found, RepeatFindings)
                and name in cases
                and (own := cases[name].inspection)
            ):
                together = own.model_copy(update={"coverage_pct": found.coverage_pct})
                cases[name] = cases[name].model_copy(update={"inspection": together})
        return scenario.model_copy(update={"cases": cases})

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Adds the scenario's file and line to the problems raised inside."""
        try:
            yield
        except InputError as error:
            raise InputError(*map(self.locate, error.problems)) from None


def load_inputs(source: str | Path | Mapping[str, Any], folder: str | Path = ".") -> Inputs:
    """Read a scenario and its files. Raises one `InputError` with everything that is wrong."""
    return inputs_of(
        read_scenario(source if isinstance(source, Mapping) else Path(source), Path(folder))
    )


def inputs_of(written: ScenarioFile) -> Inputs:
    sources = Sources(written.draft, written.memo)
    equipment = sources.equipment()
    repowered = sources.repowered_equipment()
    weather, energy_kwh, irradiation_kwh_m2 = sources.weather_and_yield()
    prices, export_prices, load = sources.hourly_finance(weather)
    inspections = sources.inspections()
    measurements = sources.measurements()
    flash_tests = sources.flash_tests()
    problems = [*written.problems, *check_scenario(written.draft, equipment), *sources.problems]
    if problems or weather is None:
        raise InputError(*_in_reading_order(problems, written.tree))

    scenario = written.draft.scenario
    cases = {name: case for name, case in scenario.cases.items() if name.casefold() != HEALTHY}
    scenario = scenario.model_copy(update={"cases": cases})
    found = tuple(entry for entry in equipment if entry is not None)
    warnings = [*written.warnings, *_warnings(scenario, found, written), *sources.warnings]
    return Inputs(
        scenario=scenario,
        path=written.path,
        weather=weather,
        equipment=found,
        repowered_equipment=repowered,
        energy_kwh=energy_kwh,
        irradiation_kwh_m2=irradiation_kwh_m2,
        prices=prices,
        export_prices=export_prices,
        load=load,
        inspections=inspections,
        measurements=measurements,
        flash_tests=flash_tests,
        files=tuple(written.memo.once(partial(_fingerprint, path), path) for path in written.files),
        understood=tuple(sources.understood),
        warnings=_in_reading_order(warnings, written.tree),
        written=written,
    )


def _warnings(
    scenario: Scenario, equipment: tuple[Equipment, ...], written: ScenarioFile
) -> list[Problem]:
    nameplate_w = sum(
        array.modules * entry.module.nameplate_w
        for array, entry in zip(scenario.arrays, equipment, strict=True)
    )
    # Whoever typed the percent sign meant it.
    fractions = [
        doubt
        for doubt in likely_fractions(scenario)
        if "%" not in written.tree.nearest(doubt.key).text
    ]
    return [*fractions, *money_warnings(scenario, nameplate_w), *loss_warnings(scenario)]


def _in_reading_order(problems: Iterable[Problem], tree: Node) -> tuple[Problem, ...]:
    worded = (replace(problem, remedy=without_flags(problem.remedy)) for problem in problems)
    located = dict.fromkeys(map(tree.locate, worded))
    return tuple(sorted(located, key=lambda p: (p.file != tree.file, p.file or "", p.line or 0)))


def _fingerprint(path: Path) -> InputFile:
    with path.open("rb") as file:
        return InputFile(path, hashlib.file_digest(file, "sha256").hexdigest())
