"""From a case's `flash_tests` to the sample that its plant is made of."""

import math
from collections.abc import Iterator
from dataclasses import replace

from simulator.circuit.point_fit import POINTS
from simulator.defects.flashed import Flashed, FlashSample
from simulator.errors import InputError, Key, Problem
from simulator.field.datasheet import datasheet_of
from simulator.field.iv_sweeps import modules_at_stc
from simulator.field.normalise import choose_coefficients
from simulator.plant.module import Module
from simulator.production.lifetime import Lifetime
from simulator.readers.inputs import Inputs
from simulator.readers.iv_table import IvTable
from simulator.readers.table.notes import without_flags
from simulator.scenario.names import match_name, suggest
from simulator.scenario.schema.field import MeasurementOptions
from simulator.scenario.schema.flash_tests import FlashTests
from simulator.scenario.schema.root import Scenario

_FEW_MODULES = 10
_FARTHEST_FROM_RATED = {"isc": (0.4, 1.15), "voc": (0.55, 1.12)}
"""The sample's median over the module's own. Beyond these, it is of another kind of module."""


def flashed_plants(inputs: Inputs, life: Lifetime, cases: list[str]) -> dict[str, Flashed]:
    """By case; one that is like another has that one's, unless it has tests of its own."""
    scenario, own = inputs.scenario, {}
    for name, case in scenario.cases.items():
        if case.flash_tests and any(name in scenario.lineage(other) for other in cases):
            key: Key = ("cases", name, "flash_tests")
            try:
                own[name] = _flashed(inputs, life, case.flash_tests, inputs.flash_tests[name], key)
            except InputError as error:
                raise InputError(*(_under(key, p) for p in error.problems)) from None
    return {name: own[owner] for name in cases for owner in scenario.lineage(name) if owner in own}


def _flashed(
    inputs: Inputs, life: Lifetime, tests: FlashTests, table: IvTable, key: Key
) -> Flashed:
    scenario, modules = inputs.scenario, [array.module for array in life.hardware.plant.arrays]
    arrays, year = _arrays(scenario, tests, modules), _year(scenario, tests)
    module = modules[arrays[0]]
    coefficients = choose_coefficients(
        MeasurementOptions(), datasheet_of(inputs.equipment[arrays[0]])
    )
    measured, _, warnings, assumed = modules_at_stc(
        table, tests.conditions, module.nameplate_w, coefficients, refuse_impossible=True
    )
    for name, rated in (("isc", module.isc_a), ("voc", module.voc_v)):
        low, high = _FARTHEST_FROM_RATED[name]
        share = measured[name].dropna().median() / rated if measured[name].count() else 1.0
        if not low < share < high:
            message = f"The median {name.title()} is {share:.0%} of that of {module.name}."
            remedy = "Check the column's unit, and that the array has the module that was tested."
            raise InputError(Problem(message, remedy, table.file))
    warnings += [*assumed, *_warnings(scenario, tests, arrays, len(measured))]
    has_lost = year > 1 or any(scenario.arrays[index].losses.lid_pct for index in arrays)
    if has_lost and measured["power"].mean() >= module.nameplate_w:
        warnings.append(
            Problem(
                "The modules average their nameplate or more, as in a factory's list. They are "
                f"taken to have had their light-induced loss, and to be from year {year}.",
                "A factory's list shows too large a gain: use tests from the field.",
            )
        )
    sample = FlashSample(
        key=key,
        year=year,
        ageing=float(life.ageing[year - 1]),
        ids=tuple(measured.index),
        points=measured[list(POINTS)].to_numpy(float),
        uncertainty_pct=tests.uncertainty_pct,
        warnings=tuple(_under(key, warning) for warning in warnings),
    )
    return Flashed(sample, arrays)


def _arrays(scenario: Scenario, tests: FlashTests, modules: list[Module]) -> tuple[int, ...]:
    """A name wins over a number, as for a defect."""
    known = {str(index + 1): index for index in range(len(modules))}
    known |= {array.name: index for index, array in enumerate(scenario.arrays) if array.name}
    chosen = set()
    for given in map(str, tests.arrays or known):
        name = given if given in known else match_name(given, known)
        if name is None:
            remedy = suggest(given, known)
            raise InputError(Problem(f"There is no array `{given}`.", remedy, key=("arrays",)))
        chosen.add(known[name])
    models = {n + 1: (modules[n].name, modules[n].nameplate_w, modules[n].voc_v) for n in chosen}
    alike = sorted(number for number, model in models.items() if model == models[min(models)])
    if len(alike) < len(chosen):
        message = "The arrays have different modules, and one sample cannot describe them all."
        raise InputError(Problem(message, f"List those that it came from, as `arrays: {alike}`."))
    return tuple(sorted(chosen))


def _year(scenario: Scenario, tests: FlashTests) -> int:
    age_years = scenario.ageing.age_years if scenario.ageing.file == tests.file else None
    year = int(tests.year or (math.ceil(age_years) if age_years else scenario.timeline.first_year))
    if year > scenario.years:
        message = f"Year {year} is after the last year, {scenario.years}."
        raise InputError(Problem(message, "Give the year of operation, from 1.", key=("year",)))
    return year


def _warnings(
    scenario: Scenario, tests: FlashTests, arrays: tuple[int, ...], count: int
) -> Iterator[Problem]:
    if count < _FEW_MODULES:
        remedy = (
            "`pvdefect risk` shows the uncertainty, though it cannot see faults that no test met."
        )
        yield Problem(f"Only {count} tested module(s) stand for the whole plant.", remedy)
    if scenario.ageing.file == tests.file:
        yield Problem(
            "`ageing` reads the same file, so the healthy plant already has these modules' mean "
            "loss, and this case costs only their scatter.",
            "To price the shortfall itself, give `ageing` as the rate that was expected.",
        )
    stated = {"lid_pct", "quality_pct"}
    losses = [scenario.arrays[index].losses for index in arrays]
    if scenario.yield_study and not all(stated <= one.model_fields_set for one in losses):
        yield Problem(
            f"The yield study is taken to have assumed {losses[0].lid_pct:g} % light-induced and "
            f"{losses[0].quality_pct:g} % quality loss, and the tests are held against those.",
            "Give the study's own as `lid_pct` and `quality_pct` under the array's `losses`.",
        )
    is_dated = tests.year or scenario.says_its_age
    if not is_dated and _year(scenario, tests) == 1:
        message = "The tests are taken to be from year 1, and held against new modules."
        yield Problem(message, "For an older plant, set `current_year`.")


def _under(key: Key, problem: Problem) -> Problem:
    return replace(problem, key=(*key, *problem.key), remedy=without_flags(problem.remedy))
