"""One array through its years, by either model.

Damage here numbers modules within the array. Numbers past its end stand for further inverters of
the same kind, which lets a planner weigh many variants of one inverter in a single call.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simulator.circuit.nodes import Solved
from simulator.defects.groups import Groups, group_by_contents
from simulator.defects.histories import Histories, own_losses
from simulator.production.ahead import worked_ahead
from simulator.production.flashed import FlashedArray
from simulator.production.hardware import Hardware
from simulator.production.hours import InverterHours, inverter_hours, solve_inputs
from simulator.production.wiring import Snapshot, Wiring
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Floats, Ints


class InverterLoss(NamedTuple):
    """A row for each inverter class and year with a loss."""

    rows: Ints
    """Which of the lifetime's years."""
    inverter_class: Ints
    loss_kw: Floats
    """What one such inverter loses at the meter, [row, hour]."""


class AdditiveLife:
    """Year 1's AC output, less degradation and the mean of the modules' own losses."""

    _adds_up = True

    def __init__(
        self, hardware: Hardware, years: Ints, ageing: Floats, flashed: FlashedArray | None = None
    ) -> None:
        self.hardware, self.years, self.flashed = hardware, years, flashed
        self.ageing = ageing * self.since_flash(flashed.level)[:, 0] if flashed else ageing
        """The share of year-1 power at STC that a module without faults has."""

    def since_flash(self, factor: Floats | float, rows: Ints | slice = slice(None)) -> Floats:
        """[year, hour]: 1 before the tests."""
        assert self.flashed is not None
        return np.where(self.years[rows, None] >= self.flashed.year, factor, 1.0)

    @property
    def energy_left(self) -> Floats:
        """As `ageing`, but of a year's DC energy."""
        return self.ageing

    @property
    def flash_losses_kwh(self) -> Floats:
        """What measured modules lose in each year to mismatch beyond `mismatch_pct`, and then to
        the inverter's window."""
        return np.zeros((2, len(self.years)))

    @cached_property
    def healthy_kw(self) -> Floats:
        return np.outer(self.ageing, self.hardware.array.ac_kw)

    @cached_property
    def module_kw(self) -> Floats:
        return self.hardware.array.ac_kw / self.hardware.array.spec.modules

    def own_losses(self, histories: Histories) -> Floats:
        hardware, design = self.hardware, self.hardware.design
        return own_losses(
            histories, self.ageing, design.bypass_diodes, design.half_cut, hardware.severity_loss
        )

    def loss_kw(self, histories: Histories) -> Floats:
        """The whole array's loss, [year, hour]."""
        if self._adds_up and not histories.present(Effect.OFF_WHEN_WET):
            sizes = histories.modules.sizes
            parts = [np.outer(lost @ sizes, kw) for lost, kw in self._module_losses(histories)]
            return sum(parts[1:], parts[0])
        inverters, losses = self.inverter_losses(histories)
        total = np.zeros_like(self.healthy_kw)
        for loss in losses:
            add_by_year(total, loss, inverters)
        return total

    def own_losses_kwh(self, histories: Histories) -> Floats:
        """[year, class]: what one module loses at the meter if losses simply add up."""
        hardware, weight_h = self.hardware, self.hardware.weight_h
        lost = sum(table * (kw @ weight_h) for table, kw in self._module_losses(histories))
        left = self.ageing[:, None] - lost / (self.module_kw @ weight_h)
        for index in histories.present(Effect.OFF_WHEN_WET):
            wet_kwh = self.module_kw * hardware.wet_share(histories.faults[index]) @ weight_h
            lost = lost + left * histories.having(index) * wet_kwh
        return np.asarray(lost)

    def inverter_losses(self, histories: Histories) -> tuple[Groups, Iterator[InverterLoss]]:
        """The damaged inverters in classes, and what each class loses."""
        inverters, losses = self._dry_losses(histories)
        if not histories.present(Effect.OFF_WHEN_WET):
            return inverters, losses
        return inverters, self._with_wet_hours(histories, inverters, losses)

    def _module_losses(self, histories: Histories) -> list[tuple[Floats, Floats]]:
        """Parts of each class's loss: a table of [year, class], times power in each hour."""
        hardware, own = self.hardware, self.own_losses(histories)
        parts, left = [(own, self.module_kw)], self.ageing[:, None] - own
        for index in histories.present(Effect.OTHER_LIGHT):
            stuck = hardware.skies[hardware.sky_of(histories.faults[index])]
            here = histories.having(index)
            parts.append((left * here, self.module_kw - stuck.ac_kw / stuck.spec.modules))
            left = left * ~here
        return parts

    def _dry_losses(self, histories: Histories) -> tuple[Groups, Iterator[InverterLoss]]:
        modules, parts = histories.modules, self._module_losses(histories)
        inverters = group_by_contents(
            modules.ids // self.hardware.inverter_modules, modules.classes
        )
        rows, powers = np.arange(len(self.years)), np.array([kw for _, kw in parts])

        def losses() -> Iterator[InverterLoss]:
            for number, held in enumerate(inverters.contents):
                kinds, counts = np.array(held).T
                lost = np.column_stack([table[:, kinds] @ counts for table, _ in parts])
                yield InverterLoss(rows, np.full(len(rows), number), lost @ powers)

        return inverters, losses()

    def _with_wet_hours(
        self, histories: Histories, inverters: Groups, losses: Iterator[InverterLoss]
    ) -> Iterator[InverterLoss]:
        """In those hours an inverter loses all that its other faults leave."""
        hardware, modules = self.hardware, histories.modules
        examples = inverters.ids[np.unique(inverters.classes, return_index=True)[1]]
        held = modules.classes[np.searchsorted(modules.ids, examples * hardware.inverter_modules)]
        faults = histories.present(Effect.OFF_WHEN_WET)
        has = np.array([histories.having(index)[:, held] for index in faults])
        shares = np.array([hardware.wet_share(histories.faults[index]) for index in faults])

        def wet(rows: Ints, classes: Ints) -> Floats:
            return np.asarray((has[:, rows, classes, None] * shares[:, None]).max(axis=0))

        totals: dict[int, Floats] = {}
        for loss in losses:
            leaky = has[:, loss.rows, loss.inverter_class].any(axis=0)
            for row, number, loss_kw in zip(*(column[leaky] for column in loss), strict=True):
                totals.setdefault(int(number), np.zeros_like(self.healthy_kw))[row] = loss_kw
            if not leaky.all():
                yield InverterLoss._make(column[~leaky] for column in loss)
        for number in np.flatnonzero(has.any(axis=(0, 1))).tolist():
            rows = np.flatnonzero(has[:, :, number].any(axis=0))
            classes = np.full(len(rows), number)
            dry_kw = totals[number][rows] if number in totals else 0.0
            left_kw = self.healthy_kw[rows] / hardware.inverters - dry_kw
            yield InverterLoss(rows, classes, dry_kw + wet(rows, classes) * left_kw)


class CircuitLife(AdditiveLife):
    """Degradation and defects act on DC power, before the inverter."""

    _adds_up = False
    every_hour = False
    """Solve each hour instead of interpolating: slow, and the reference for tests."""

    @cached_property
    def healthy_dc_w(self) -> Floats:
        """One inverter's input before clipping, [year, hour]."""
        even_w = self._even_dc_w
        return even_w * self.since_flash(self.flashed.power) if self.flashed else even_w

    @property
    def _even_dc_w(self) -> Floats:
        array = self.hardware.array
        return np.outer(self.ageing, array.p_tracked * array.dc_factor) * (
            self.hardware.inverter_modules
        )

    @cached_property
    def energy_left(self) -> Floats:
        if not self.flashed:
            return self.ageing
        array = self.hardware.array
        energy = array.p_tracked * array.dc_factor * self.hardware.weight_h
        share = self.flashed.power @ energy / max(energy.sum(), 1e-30)
        return self.ageing * self.since_flash(share)[:, 0]

    @property
    def flash_losses_kwh(self) -> Floats:
        if not self.flashed:
            return super().flash_losses_kwh
        filling, voltage = self.flashed.filling, self._healthy_voltage(slice(None))
        alone_kw, tracked_kw = (
            self._inverter_kw(self._even_dc_w * self.since_flash(share), voltage)
            for share in (filling.alone, filling.alone * filling.window)
        )
        lost_kw = np.array([tracked_kw - self._healthy_inverter_kw, alone_kw - tracked_kw])
        return np.asarray(lost_kw @ self.hardware.weight_h * self.hardware.inverters)

    @cached_property
    def healthy_kw(self) -> Floats:
        return self._healthy_inverter_kw * self.hardware.inverters

    def wiring(self, histories: Histories) -> Wiring:
        return Wiring(self.hardware, histories, self.years, self.ageing)

    def solved(
        self, wiring: Wiring, with_modules: bool = False
    ) -> Iterator[tuple[Snapshot, tuple[Ints, list[Solved]]]]:
        """Each snapshot, with its distinct damaged inputs and their solutions."""
        snapshots = wiring.snapshots(with_modules)
        if wiring.years_at_once < len(self.years):
            return worked_ahead(self.solve, snapshots)
        return ((snapshot, self.solve(snapshot)) for snapshot in snapshots)

    def solve(self, snapshot: Snapshot) -> tuple[Ints, list[Solved]]:
        """Several threads may call it at once."""
        inputs = np.setdiff1d(snapshot.inputs, snapshot.healthy_input)
        return inputs, solve_inputs(self.hardware, snapshot.circuit, inputs, self.every_hour)

    def at_meter(self, hours: InverterHours) -> InverterLoss:
        voltage = hours.voltage * self._healthy_voltage(hours.rows)
        output = self._inverter_kw(self.healthy_dc_w[hours.rows] * hours.power, voltage)
        loss = np.subtract(self._healthy_inverter_kw[hours.rows], output, out=output)
        return InverterLoss(hours.rows, hours.inverter_class, loss)

    def _dry_losses(self, histories: Histories) -> tuple[Groups, Iterator[InverterLoss]]:
        wiring = self.wiring(histories)
        return wiring.inverters, (
            self.at_meter(hours)
            for snapshot, solution in self.solved(wiring)
            for hours in inverter_hours(wiring, snapshot, *solution)
        )

    @cached_property
    def _healthy_inverter_kw(self) -> Floats:
        return self._inverter_kw(self.healthy_dc_w, self._healthy_voltage(slice(None)))

    def _healthy_voltage(self, rows: Ints | slice) -> Floats | float:
        return self.since_flash(self.flashed.filling.voltage, rows) if self.flashed else 1.0

    def _inverter_kw(self, dc_w: Floats, voltage_ratio: Floats | float) -> Floats:
        array = self.hardware.array
        volts = array.v_tracked * self.hardware.string_modules * voltage_ratio
        output = array.inverter.ac_power(dc_w, volts)
        output *= array.ac_factor / 1000
        return output


def add_by_year(total: Floats, loss: InverterLoss, inverters: Groups) -> None:
    """Adds every inverter's loss to `total`, [year, hour]. Rows come in ascending years."""
    years = np.arange(loss.rows[0], loss.rows[-1] + 1)
    counts = (years[:, None] == loss.rows) * inverters.sizes[loss.inverter_class].astype(float)
    total[years[0] : years[-1] + 1] += counts @ loss.loss_kw
