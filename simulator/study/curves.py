"""The I-V curve of the MPPT input that a case hits hardest."""

from collections.abc import Sequence

import numpy as np

from simulator.circuit.kernel import Circuit
from simulator.circuit.netlist import Netlist
from simulator.circuit.solve import iv_curve, operating_points
from simulator.conventions import STC_C, STC_W_M2
from simulator.defects.damage import NO_DAMAGE
from simulator.defects.jobs import as_operated
from simulator.defects.layout import Layout
from simulator.errors import InputError, Problem
from simulator.production.array_life import CircuitLife
from simulator.production.hardware import Hardware
from simulator.production.lifetime import PlantHardware
from simulator.production.wiring import Snapshot, Wiring
from simulator.study.result import IvCurve
from simulator.study.simulation import Simulation
from simulator.vectors import Floats

Wired = tuple[int, Wiring, Snapshot]
"""An array's index, its wiring, and the snapshot that holds the year."""


def case_curve(
    simulation: Simulation, case: str, year: int, irradiance: float, temp_cell: float
) -> IvCurve:
    check_year(simulation := simulation.of_case(case), year)
    if not (0 <= irradiance <= 2000 and -70 <= temp_cell <= 130):
        raise InputError(Problem("No module works there.", "Give 0-2,000 W/m² and -70 to 130 °C."))
    stages = simulation.damages.get(case, NO_DAMAGE).stages()
    key, damage = next((k, own) for rows, k, own in stages if year in simulation.years[rows])
    life, wired = simulation.lifetime.in_era(key).as_flashed(damage.flashed), []
    for index, histories in life.histories(as_operated(damage, life.layout)):
        array = life.arrays[index]
        assert isinstance(array, CircuitLife)
        wiring = array.wiring(histories)
        wired.append((index, wiring, next(s for s in wiring.snapshots() if year - 1 in s.rows)))
    return worst_curves(life.hardware, wired, year, irradiance, temp_cell)[0]


def check_year(simulation: Simulation, year: int) -> None:
    if not 1 <= year <= simulation.scenario.years:
        remedy = f"Give a year from 1 to {simulation.scenario.years}."
        raise InputError(Problem(f"There is no curve for year {year}.", remedy))


def worst_curves(
    plant: PlantHardware,
    wired: Sequence[Wired],
    year: int,
    irradiance: float = STC_W_M2,
    temp_cell: float = STC_C,
) -> tuple[IvCurve, IvCurve]:
    """The worst input's curve and its healthy one. The worst is judged at STC. Where no fault
    is wired, an input of measured modules stands in."""
    index, number, worst = 0, 0, None
    lowest = np.inf
    for candidate, wiring, snapshot in wired:
        hardware = wiring.hardware
        inputs = snapshot.inputs[year - 1 - snapshot.rows[0]]
        power = operating_points(snapshot.circuit, inputs, hardware.stc_cell).power_w[:, 0]
        left = power / (hardware.stc_module_w * hardware.input_modules)
        if left.min() < lowest:
            kind = int(left.argmin())
            lowest, index, worst = left.min(), candidate, (snapshot.circuit, int(inputs[kind]))
            number = int(wiring.inputs.ids[wiring.inputs.classes == kind][0])
    drawn = {n: array for n, array in plant.flashed_arrays.items() if array.year <= year}
    if worst is None and drawn:
        index = min(drawn)
        worst = drawn[index].filling.circuit, int(drawn[index].filling.inputs[0])
    hardware = plant.arrays[index]
    netlist = Netlist(hardware.design)
    element = hardware.healthy_input(netlist)
    sound = netlist.circuit(), element
    cell = hardware.cells(np.array([irradiance]), np.array([temp_cell]))
    place = _place(plant.layout, index, number * hardware.input_modules)
    return (
        _curve(hardware, *(worst or sound), cell, place, year),
        _curve(hardware, *sound, cell, place, year),
    )


def _place(layout: Layout, index: int, module: int) -> str:
    spec = layout.arrays[index]
    at = layout.addresses(layout.string_of(layout.first_module[[index]] + module)).iloc[0]
    place = f"inverter {at['inverter']}, MPPT {at['mppt']}"
    if spec.module_electronics != "none":
        place += f", string {at['string']}, module {module % spec.modules_per_string + 1}"
    return f"array {spec.name or index + 1}, {place}" if len(layout.arrays) > 1 else place


def _curve(
    hardware: Hardware, circuit: Circuit, element: int, cell: Floats, place: str, year: int
) -> IvCurve:
    volts, amps = iv_curve(circuit, element, cell[0])
    point = operating_points(circuit, np.array([element]), cell, hardware.limits)
    box_w = volts[-1] * amps[0]
    return IvCurve(
        place=place,
        year=year,
        voltage_v=volts,
        current_a=amps,
        power_w=volts * amps,
        fill_factor=float(point.unlimited_power_w[0, 0] / box_w) if box_w > 1e-3 else None,
        tracked_voltage_v=float(point.voltage_v[0, 0]),
        tracked_power_w=float(point.power_w[0, 0]),
    )
