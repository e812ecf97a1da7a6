"""A whole plant through its years: damage in, hourly output out."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from simulator.defects.damage import Damage
from simulator.defects.flashed import Flashed
from simulator.defects.histories import Histories, trace_histories
from simulator.defects.jobs import as_operated
from simulator.defects.layout import Layout
from simulator.defects.within_year import spells
from simulator.errors import Key
from simulator.plant.healthy import HealthyPlant
from simulator.production.array_life import AdditiveLife, CircuitLife
from simulator.production.flashed import FlashedArray
from simulator.production.hardware import Hardware
from simulator.production.memory import RememberingLife
from simulator.production.outages import Losses, outage_losses
from simulator.scenario.catalogue.types import CatalogueName
from simulator.scenario.modules import traits
from simulator.scenario.schema.root import Model
from simulator.timeline import Timeline
from simulator.vectors import Floats, Ints


class PlantHardware:
    """What does not depend on defects or degradation. Keep one for a plant: it remembers its
    work."""

    def __init__(
        self,
        plant: HealthyPlant,
        catalogue: CatalogueName,
        first_years: Sequence[int] = (),
        timeline: Timeline | None = None,
    ) -> None:
        self.plant = plant
        self.hours_into_year = (timeline or Timeline(1)).hours_into_year(plant.hour_of_year)
        self.first_years = first_years or [1] * len(plant.arrays)
        """Of each array's modules."""
        self.repowered: dict[Key, PlantHardware] = {}
        """The plant as each measure that changes it leaves it."""
        modules = [array.module for array in plant.arrays]
        self.layout = Layout(
            [array.spec for array in plant.arrays],
            [traits(module.cell_type, module.multi_wire, module.half_cut) for module in modules],
        )
        self.arrays = tuple(Hardware(array, plant, catalogue) for array in plant.arrays)
        self.flashed: Flashed | None = None
        self.flashed_arrays: dict[int, FlashedArray] = {}

    def as_flashed(self, flashed: Flashed, ageing: float) -> "PlantHardware":
        """`ageing` is the healthy plant's in the year of the tests."""
        plant = copy(self)
        plant.flashed = flashed
        plant.flashed_arrays = {
            index: FlashedArray(self.arrays[index], flashed, ageing) for index in flashed.arrays
        }
        return plant

    def in_era(self, key: Key) -> "PlantHardware":
        return self.repowered[key] if key else self


class Lifetime:
    """`ageing` is the share of year-1 power left in each year from 1. A life that `remembers`
    solves no MPPT input twice."""

    def __init__(
        self,
        hardware: PlantHardware,
        model: Model,
        years: Ints,
        ageing: Floats,
        remembers: bool = False,
    ) -> None:
        self.hardware, self.model, self.years, self.remembers = hardware, model, years, remembers
        self._by_age, self.ageing, self.layout = ageing, ageing[years - 1], hardware.layout
        wired = RememberingLife if remembers else CircuitLife
        life = wired if model == "circuit" else AdditiveLife
        self.arrays: Sequence[AdditiveLife] = [
            life(array, years, ageing[np.maximum(years - first, 0)], hardware.flashed_arrays.get(n))
            for n, (array, first) in enumerate(
                zip(hardware.arrays, hardware.first_years, strict=True)
            )
        ]
        self._eras: dict[Key, Lifetime] = {}
        self._flashed: Lifetime | None = None

    def as_flashed(self, flashed: Flashed | None) -> "Lifetime":
        """The same life on measured modules, whose `healthy_kw` is their output without faults."""
        if (
            flashed is None
            or flashed == self.hardware.flashed
            or flashed.sample.year > self.years[-1]
        ):
            return self
        if self._flashed is None or self._flashed.hardware.flashed != flashed:
            ageing = float(self._by_age[flashed.sample.year - 1])
            self._flashed = self._on(self.hardware.as_flashed(flashed, ageing))
        return self._flashed

    def in_rows(self, rows: Ints | slice, model: Model | None = None) -> "Lifetime":
        """Some of its years."""
        model, years = model or self.model, self.years[rows]
        return Lifetime(self.hardware, model, years, self._by_age, self.remembers)

    def _on(self, hardware: PlantHardware) -> "Lifetime":
        return Lifetime(hardware, self.model, self.years, self._by_age, self.remembers)

    def in_era(self, key: Key) -> "Lifetime":
        """The same life with a measure's equipment, which ages from its own first year."""
        if not key:
            return self
        if key not in self._eras:
            self._eras[key] = self._on(self.hardware.in_era(key))
        return self._eras[key]

    @cached_property
    def healthy_kw(self) -> Floats:
        """[year, hour]."""
        return sum((array.healthy_kw for array in self.arrays[1:]), self.arrays[0].healthy_kw)

    def output_kw(self, damage: Damage) -> Floats:
        """[year, hour]."""
        if damage.eras:
            parts = [
                self.in_era(key)._in_whole_years_kw(own)[rows] for rows, key, own in damage.stages()
            ]
            return self.with_spells(np.vstack(parts), damage)
        return self.with_spells(self._in_whole_years_kw(damage), damage)

    def with_spells(self, output_kw: Floats, damage: Damage) -> Floats:
        """From the output of whole years to that of the days that the faults and jobs have."""
        hours, whole_kw = self.hardware.hours_into_year, output_kw
        for year, start_h, stop_h, era, own in spells(damage):
            if (rows := np.flatnonzero(self.years == year)).size:
                share = np.clip(stop_h - hours, 0, 1) - np.clip(start_h - hours, 0, 1)
                spell_kw = self.in_rows(rows).in_era(era)._in_whole_years_kw(own)
                output_kw = output_kw.copy() if output_kw is whole_kw else output_kw
                output_kw[rows] += share * (spell_kw - whole_kw[rows])
        return output_kw

    def _in_whole_years_kw(self, damage: Damage) -> Floats:
        life, damage = self.as_flashed(damage.flashed), as_operated(damage, self.hardware.layout)
        lasting = life.lasting_losses(damage)
        outages = (loss_kw for _, loss_kw in outage_losses(life, damage, lasting))
        return life.less([*lasting.values(), *outages])

    def lasting_losses(self, damage: Damage) -> Losses:
        return {index: self.arrays[index].loss_kw(found) for index, found in self.histories(damage)}

    def less(self, losses_kw: Sequence[Floats]) -> Floats:
        """Healthy output less these losses, with what rounding leaves of a dead plant removed."""
        if not losses_kw:
            return self.healthy_kw
        output = self.healthy_kw - sum(losses_kw[1:], losses_kw[0])
        output[output < 1e-10 * self.healthy_kw] = 0
        return output

    def histories(self, damage: Damage) -> Iterator[tuple[int, Histories]]:
        """Each damaged array's index and histories, its modules numbered within it."""
        layout = self.hardware.layout
        array = layout.array_of(damage.hits.module)
        for index in np.unique(array).tolist():
            hits = damage.hits.select(array == index)
            hits = hits._replace(module=hits.module - layout.first_module[index])
            yield index, trace_histories(Damage(damage.faults, hits), self.years)


def telling_years(weights: Floats, parts: int, offset: float = 0.5) -> tuple[Ints, Ints]:
    """A row from each equal part of the weight, with how many parts it stands for. `offset` is its
    place within the part."""
    total = weights.cumsum()
    places = (np.arange(parts) + offset) / parts * total[-1]
    return np.unique(np.searchsorted(total, places), return_counts=True)
