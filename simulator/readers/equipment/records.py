"""Module and inverter data as the plant model sees them, wherever they came from."""

import math
from dataclasses import dataclass

from simulator.errors import Problem
from simulator.scenario.schema.arrays import CellType, Datasheet

Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class CecParameters:
    """The arguments of `pvlib.pvsystem.calcparams_cec`."""

    alpha_sc: float
    a_ref: float
    I_L_ref: float
    I_o_ref: float
    R_sh_ref: float
    R_s: float
    Adjust: float


@dataclass(frozen=True)
class PanParameters:
    """What a PAN file says of PVsyst's diode model."""

    isc_a: float
    voc_v: float
    alpha_sc: float
    cells_in_series: int
    series_ohm: float
    shunt_ohm: float
    dark_shunt_ohm: float
    shunt_exponent: float
    band_gap_ev: float
    power_pct_per_k: float


@dataclass(frozen=True)
class CellLayout:
    in_series: int
    in_parallel: int
    """Strings of cells under each diode."""
    shingled: bool = False


@dataclass(frozen=True)
class ModuleData:
    """A module as its source describes it."""

    name: str
    nameplate_w: float
    area_m2: float | None
    voc_v: float
    listed_cells: int
    """Sources differ on whether they count the cells in parallel too."""
    thin_film: bool
    electrical: CecParameters | PanParameters | Datasheet
    layout: CellLayout | None = None
    """Where the source states it."""
    cell_type: CellType | None = None
    bypass_diodes: int | None = None
    bifaciality_pct: float | None = None
    iam_profile: Points = ()
    """Angle of incidence [°] and the share of light that passes."""
    iam_b0: float | None = None
    glass_warning: Problem | None = None
    """Holds unless the user says how the glass reflects."""
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class SandiaParameters:
    """The coefficients of `pvlib.inverter.sandia`."""

    Paco: float
    Pdco: float
    Vdco: float
    Pso: float
    C0: float
    C1: float
    C2: float
    C3: float


@dataclass(frozen=True)
class PowerCurves:
    """Input and output power [W], at each of some rising voltages."""

    voltages_v: tuple[float, ...]
    curves: tuple[Points, ...]


@dataclass(frozen=True)
class InverterData:
    """One inverter as its source describes it."""

    name: str
    ac_w: float
    efficiency: SandiaParameters | PowerCurves | float
    """A number is the nominal efficiency of the PVWatts curve, as a fraction."""
    mppt_min_v: float = 0.0
    mppt_max_v: float = math.inf
    max_dc_v: float | None = None
    max_current_a: float = math.inf
    """Of one MPPT input."""
    mppt_inputs: int | None = None
    nominal_w: float | None = None
    """Where `ac_w` is an overload that only cool air allows."""
    heat_limits: Points = ()
    """Air temperature [°C] and output limit [W], with straight lines between and level beyond."""


@dataclass(frozen=True)
class Equipment:
    """An array's module and inverter, with the user's choices applied."""

    module: ModuleData
    inverter: InverterData | None
    cells_in_series: int
    half_cut: bool
    bypass_diodes: int
    cell_type: CellType | None = None
    multi_wire: bool | None = None
    warnings: tuple[Problem, ...] = ()
    """Their keys are relative to the array."""

    @property
    def cells(self) -> int:
        return self.cells_in_series * (2 if self.half_cut else 1)

    @property
    def thin_film(self) -> bool:
        return self.module.thin_film
