"""One array as the circuit sees it. Built once for a plant and shared by all its cases."""

from functools import cached_property

import numpy as np

from simulator.circuit.calibration import Calibrator, Step
from simulator.circuit.netlist import Netlist
from simulator.circuit.nodes import ConditionGrid
from simulator.circuit.parts import UNDAMAGED, UNLIMITED, InputLimits, ModuleDesign
from simulator.circuit.solve import OperatingPoints, operating_points
from simulator.conventions import STC_C, STC_W_M2
from simulator.defects.ageing import share_after_lid
from simulator.defects.faults import Fault
from simulator.plant.healthy import HealthyArray, HealthyPlant
from simulator.plant.stuck import stuck_array
from simulator.production.module_states import steps_of
from simulator.production.other_light import LikeHours, like_hours
from simulator.scenario.catalogue.types import CatalogueName
from simulator.scenario.modules import breakdown_voltage_v
from simulator.vectors import Floats, Ints


class Hardware:
    """With module electronics, each module is a string and an input of its own."""

    def __init__(self, array: HealthyArray, plant: HealthyPlant, catalogue: CatalogueName) -> None:
        self.array, self.weight_h, self.hour_of_year = array, plant.weight_h, plant.hour_of_year
        spec, module, inverter = array.spec, array.module, array.inverter
        self.design = ModuleDesign(
            module.cells_in_series,
            module.bypass_diodes,
            module.half_cut,
            breakdown_voltage_v(spec, module.name, module.cell_type, catalogue),
            spec.bypass_drop_v,
        )
        self.limits = InputLimits(inverter.mppt_min_v, inverter.mppt_max_v, inverter.max_current_a)
        in_strings = spec.module_electronics == "none"
        self.string_modules = spec.modules_per_string if in_strings else 1
        self.input_strings = spec.strings_per_mppt if in_strings else 1
        self.input_modules = self.string_modules * self.input_strings
        self.inverter_modules, self.inverters = spec.modules_per_inverter, spec.n_inverters
        self.inverter_inputs = self.inverter_modules // self.input_modules
        self.share_after_lid = share_after_lid(spec.losses)
        self.stc_cell = self.cells(np.array([STC_W_M2]), np.array([STC_C]))
        self._levels: dict[int, tuple[Floats, OperatingPoints]] = {}
        self._severity_losses: dict[Step, float] = {}
        self.skies = [array]
        """The array as it should be, and then at each angle at which a tracker has stuck."""
        self._angles: list[float] = []
        self._like_hours: dict[tuple[int, ...], LikeHours] = {}

    def sky_of(self, fault: Fault) -> int:
        """Which of `skies` a stuck tracker has."""
        assert self.array.spec.tracker is not None
        angle_deg = fault.angle_deg_on(self.array.spec.tracker)
        if angle_deg not in self._angles:
            self.skies.append(stuck_array(self.array, angle_deg))
            self._angles.append(angle_deg)
        return 1 + self._angles.index(angle_deg)

    def like_hours(self, skies: tuple[int, ...]) -> LikeHours:
        if skies not in self._like_hours:
            self._like_hours[skies] = like_hours([self.skies[sky] for sky in skies])
        return self._like_hours[skies]

    def in_hours(self, hours: Ints) -> tuple[Floats, OperatingPoints]:
        """A cell's parameters under every sky, and a healthy input's operating points."""
        # The solver needs some light in every cell.
        cells = [
            self.cells(np.maximum(sky.effective_irradiance[hours], 0.01), sky.temp_cell[hours])
            for sky in self.skies
        ]
        return np.hstack(cells), self._healthy(cells[0], self.limits)

    def wet_share(self, fault: Fault) -> Floats:
        """The chance that poor insulation keeps the inverter off, in each hour."""
        days_pct, hours = fault.wet
        day = self.hour_of_year // 24
        begins = np.diff(day, prepend=-1) != 0
        since_first_light = self.hour_of_year - self.hour_of_year[begins][begins.cumsum() - 1]
        return np.asarray(days_pct / 100 * np.clip(hours - since_first_light, 0, 1))

    def cells(self, irradiance: Floats, temp_cell: Floats) -> Floats:
        return self.design.cell_parameters(
            self.array.module.diode_parameters(irradiance, temp_cell)
        )

    @cached_property
    def calibrator(self) -> Calibrator:
        return Calibrator(self.design, self.stc_cell[0])

    @cached_property
    def grid(self) -> ConditionGrid:
        array = self.array
        energy = array.p_tracked * self.weight_h
        return ConditionGrid(array.effective_irradiance, array.temp_cell, energy)

    @cached_property
    def stc_module_w(self) -> float:
        return float(self._healthy(self.stc_cell, UNLIMITED).power_w[0, 0]) / self.input_modules

    def healthy_input(self, netlist: Netlist) -> int:
        string = netlist.string([(netlist.module(UNDAMAGED), self.string_modules)])
        return netlist.input([(string, self.input_strings)])

    def at_level(self, depth: int) -> tuple[Floats, OperatingPoints]:
        """A cell's parameters and a healthy input's operating points, at a level's new nodes."""
        if depth not in self._levels:
            level = self.grid.level(depth)
            cells = self.cells(level.irradiance, level.temp_cell)
            self._levels[depth] = cells, self._healthy(cells, self.limits)
        return self._levels[depth]

    def severity_loss(self, fault: Fault, cells: int) -> float:
        (step,) = steps_of(fault, cells, 0.0)
        if step not in self._severity_losses:
            self._severity_losses[step] = self.calibrator.loss(self.calibrator.calibrate([step])[0])
        return self._severity_losses[step]

    def _healthy(self, cells: Floats, limits: InputLimits) -> OperatingPoints:
        netlist = Netlist(self.design)
        inputs = np.array([self.healthy_input(netlist)])
        return operating_points(netlist.circuit(), inputs, cells, limits)
