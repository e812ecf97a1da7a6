"""A whole scenario."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.base import Block, FirstYear, LastYear, Positive, Text
from simulator.scenario.catalogue.defect_types import DefectType
from simulator.scenario.catalogue.mechanisms import Mechanism, Target
from simulator.scenario.catalogue.types import CatalogueName, Types, all_types
from simulator.scenario.schema.ageing import Warranty
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.cases import Case, Defect
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.limits import MAX_ARRAYS, MAX_CASES
from simulator.scenario.schema.measured import Ageing, Measured
from simulator.scenario.schema.repair import Repair
from simulator.scenario.schema.risk import Risk
from simulator.scenario.schema.weather import MonthlyWeather, Site, WeatherFile, YieldStudy
from simulator.timeline import Timeline, operating_year

Model = Literal["circuit", "additive"]
HEALTHY = "healthy"
_timeline = lru_cache(Timeline)


class Scenario(Block):
    """A plant, its money, and the defect cases to compare."""

    format: Literal[1] = 1
    """The version of this file format."""
    name: Text = "Scenario"
    """Shown in reports. By default the file's name."""
    description: Text = ""
    """Shown in reports."""
    commissioned: date | None = None
    """The day on which year 1 began. With it, a year may also be given as a day, or as the calendar
    year in which it begins."""
    years: LastYear = 30
    """Years of operation."""
    valuation_date: date | None = None
    """Values the plant from this day, with the past as sunk. Prices and costs are then in this
    day's money. Give this or `current_year`."""
    current_year: FirstYear = 1
    """Values the plant from the start of this year of operation, with the past as sunk. Prices and
    costs are then in this year's money."""
    model: Model = "circuit"
    """`circuit` wires the damaged modules together; `additive` adds up their losses."""
    weather: Text | MonthlyWeather | WeatherFile | None = None
    """`sample:greensboro`, `sample:miami`, `sample:sand_point`, `pvgis`, a file, or a monthly
    table. May be left out only if `yield_study` is a PVsyst file with irradiance."""
    site: Site | None = None
    """The place, where the weather does not give it."""
    yield_study: YieldStudy | None = None
    """Pins the healthy first year."""
    grid_limit_kw: Positive | None = None
    """The most that the plant may export. A yield study's energy is taken to be after it."""
    arrays: Annotated[list[Array], Field(min_length=1, max_length=MAX_ARRAYS)]
    """The plant."""
    ageing: Ageing = Ageing()
    """The loss that every module has."""
    measured: Measured | None = None
    """Measurements that each case is held against."""
    warranty: Warranty = Warranty()
    """The modules' power warranty. Unless it is given, nothing can be claimed under one."""
    finance: Finance = Finance()
    """Costs and earnings."""
    repair: Repair = Repair()
    """What finding and fixing a fault costs."""
    risk: Risk = Risk()
    """What is uncertain."""
    catalogue: CatalogueName = "thesis"
    """Whose default losses the defect types have: `field` is judged from the IEA's reports, and
    `thesis` keeps the far higher rates of a few single studies."""
    defect_types: dict[Text, DefectType] = Field(default_factory=dict)
    """Your own defect types, by name. A built-in name changes that type's values."""
    cases: dict[Text, Case] = Field(default_factory=dict, max_length=MAX_CASES)
    """The cases, by name. `healthy` is always there."""
    portfolio_case: Text | None = None
    """The case that counts in a portfolio. By default the costliest."""

    @property
    def timeline(self) -> Timeline:
        day, first = self.valuation_date, self.commissioned
        year = operating_year(day, first) if day and first else self.current_year
        return _timeline(self.years, year, first, day)

    @property
    def says_its_age(self) -> bool:
        return bool(self.model_fields_set & {"current_year", "valuation_date"})

    @property
    def has_power_warranty(self) -> bool:
        return "warranty" in self.model_fields_set

    @property
    def longest_life(self) -> int:
        return max([self.years, *(case.years or 0 for case in self.cases.values())])

    def giver(self, case: str, key: Literal["years", "ageing", "metered"]) -> str | None:
        """The case itself if it gives this key, or else the nearest that it is like which does."""
        names = self.lineage(case) if case in self.cases else []
        return next((name for name in reversed(names) if getattr(self.cases[name], key)), None)

    def years_of(self, case: str) -> int:
        giver = self.giver(case, "years")
        return (self.cases[giver].years if giver else None) or self.years

    def lineage(self, case: str) -> list[str]:
        """The cases that this one is like, the most distant first, and then itself."""
        names = [case]
        while (like := self.cases[names[0]].like) in self.cases and like not in names:
            names.insert(0, str(like))
        return names

    def part_of(self, defect: Defect) -> Target | None:
        """The piece of equipment that the defect lies in, if it does and its type is known."""
        mechanism = self._mechanism_of(defect)
        return mechanism.acts_on if mechanism and mechanism.in_equipment else None

    def sampled_in(self, defect: Defect) -> Target:
        """What a sample of this defect counts."""
        mechanism = self._mechanism_of(defect)
        return mechanism.acts_on if mechanism and not mechanism.in_module else "module"

    def _mechanism_of(self, defect: Defect) -> Mechanism | None:
        kind = self.types.get(getattr(defect, "type", ""))
        return defect.mechanism_as(kind) if kind else None

    @property
    def types(self) -> Types:
        """The catalogue's defect types, and the user's own."""
        return all_types(self.catalogue, self.defect_types)
