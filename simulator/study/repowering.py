"""The healthy plant as each of the owner's measures that changes it leaves it."""

from collections.abc import Iterator
from dataclasses import replace

from simulator.errors import InputError, Key, Problem
from simulator.plant.healthy import HealthyPlant
from simulator.plant.simulate import simulate_plant
from simulator.production.lifetime import PlantHardware
from simulator.readers.inputs import Inputs
from simulator.timeline import start_of


def repowered_plants(inputs: Inputs, plant: HealthyPlant) -> dict[Key, PlantHardware]:
    """Each has the same hours as `plant`, and the same share of a yield study's correction."""
    scenario, found = inputs.scenario, {}
    for name, case in scenario.cases.items():
        first_years = [1] * len(plant.arrays)
        for number, measure in sorted(
            enumerate(case.measures), key=lambda item: start_of(item[1].year)
        ):
            if not measure.arrays:
                continue
            key: Key = ("cases", name, "measures", number)
            first_years = first_years + [int(measure.year)] * (
                len(measure.arrays) - len(first_years)
            )
            for array in measure.new_modules_in or ():
                first_years[array - 1] = int(measure.year)
            equipment = inputs.repowered_equipment[key]
            try:
                new = simulate_plant(
                    measure.arrays, equipment, inputs.weather, pinning=plant.pinning
                )
            except InputError as error:
                raise InputError(*(_under(key, problem) for problem in error.problems)) from None
            found[key] = PlantHardware(new, scenario.catalogue, first_years, scenario.timeline)
    return found


def repowering_warnings(hardware: PlantHardware) -> Iterator[Problem]:
    """Those that the plant did not draw before."""
    for key, repowered in hardware.repowered.items():
        for problem in repowered.plant.warnings:
            if problem not in hardware.plant.warnings:
                yield _under(key, problem)


def _under(key: Key, problem: Problem) -> Problem:
    return replace(problem, key=(*key, *problem.key)) if problem.key[:1] == ("arrays",) else problem
