"""An inverter: its efficiency, its output limit and what it asks of the strings."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pvlib
from numpy.typing import ArrayLike

from simulator.readers.equipment.records import InverterData, PowerCurves, SandiaParameters
from simulator.scenario.schema.arrays import DEFAULT_INVERTER_EFFICIENCY_PCT, Array
from simulator.vectors import Floats


@dataclass(frozen=True)
class _Constant:
    efficiency: float

    def __call__(self, p_dc: Floats, v_dc: Floats) -> Floats:
        return self.efficiency * p_dc


@dataclass(frozen=True)
class _PvWatts:
    efficiency: float
    dc_limit_w: float

    def __call__(self, p_dc: Floats, v_dc: Floats) -> Floats:
        # Far past its limit the fitted parabola turns down again.
        drawn = np.minimum(p_dc, self.dc_limit_w)
        square, linear, constant = self._parabola
        output = np.asarray(square * drawn)  # In place, since a search calls this most.
        output += linear
        output *= drawn
        output += constant
        return output

    @cached_property
    def _parabola(self) -> Floats:
        """pvlib's curve is exactly one, and this form of it is several times as quick."""
        load = np.array([0.25, 0.5, 0.75])
        fit = np.polyfit(load, pvlib.inverter.pvwatts(load, 1, self.efficiency), 2)
        return np.asarray(fit * float(self.dc_limit_w) ** np.array([-1.0, 0.0, 1.0]))


@dataclass(frozen=True)
class _Sandia:
    parameters: SandiaParameters
    tested_v: tuple[float, float]

    def __call__(self, p_dc: Floats, v_dc: Floats) -> Floats:
        # The fit holds only over the tested voltages, and up to the limit at each.
        fit = self.parameters
        v_dc = np.clip(v_dc, *self.tested_v)
        drawn = np.minimum(p_dc, fit.Pdco * (1 + fit.C1 * (v_dc - fit.Vdco)))
        return np.asarray(pvlib.inverter.sandia(v_dc, drawn, asdict(fit) | {"Pnt": 0.0}))


@dataclass(frozen=True)
class _Tabulated:
    """Straight lines between an OND file's points, and between its voltages."""

    voltages_v: tuple[float, ...]
    curves: tuple[Floats, ...]

    def input_w(self, p_ac: float | Floats) -> Floats:
        """What gives this output at the middle voltage."""
        p_in, p_out = self.curves[len(self.curves) // 2]
        return np.asarray(np.interp(p_ac, p_out, p_in))

    def __call__(self, p_dc: Floats, v_dc: Floats) -> Floats:
        outputs = [np.interp(p_dc, *curve) for curve in self.curves]
        p_ac: Floats = outputs[0]
        for n in range(1, len(outputs)):
            low, high = self.voltages_v[n - 1 : n + 1]
            p_ac = p_ac + np.clip((v_dc - low) / (high - low), 0, 1) * (outputs[n] - outputs[n - 1])
        return p_ac


@dataclass(frozen=True)
class Inverter:
    """One inverter, or one microinverter. A limit that it does not have is infinite.

    Where heat lowers its output, both power limits run over the plant's hours, and so must the last
    axis of what `ac_power` is given.
    """

    name: str
    ac_w: float | Floats
    dc_limit_w: float | Floats
    """The input at which it clips, at its nominal voltage."""
    conversion: _Constant | _PvWatts | _Sandia | _Tabulated
    nominal_v: float = 0.0
    mppt_min_v: float = 0.0
    mppt_max_v: float = math.inf
    max_current_a: float = math.inf
    """Of one MPPT input."""
    needs_voltage: bool = False
    """Whether `ac_power` depends on `v_dc`."""

    def ac_power(self, p_dc: ArrayLike, v_dc: ArrayLike) -> Floats:
        """Output [W] for an input [W] at a voltage [V]: clipped, and never negative."""
        power = np.asarray(p_dc, dtype=float)
        voltage = np.asarray(v_dc if self.needs_voltage else self.nominal_v, dtype=float)
        p_ac = np.asarray(np.minimum(self.conversion(power, voltage), np.minimum(power, self.ac_w)))
        np.maximum(p_ac, 0, out=p_ac)
        return p_ac


def build_inverter(
    array: Array, data: InverterData | None, temp_air: Floats | None = None
) -> Inverter:
    """The array's inverter in each hour's air, or one of constant efficiency with no limits."""
    if data is None:
        conversion = _Constant(DEFAULT_INVERTER_EFFICIENCY_PCT / 100)
        return Inverter("Inverter without limits", math.inf, math.inf, conversion)
    inverter = _unconstrained(data)
    if data.heat_limits and temp_air is not None:
        inverter = _limited_to(inverter, np.interp(temp_air, *np.transpose(data.heat_limits)))
    if array.module_electronics == "optimisers":
        # Optimisers hold the string at the voltage that the inverter asks for.
        return replace(inverter, needs_voltage=False)
    return replace(
        inverter,
        mppt_min_v=data.mppt_min_v,
        mppt_max_v=data.mppt_max_v,
        max_current_a=data.max_current_a,
    )


def _limited_to(inverter: Inverter, ac_w: Floats) -> Inverter:
    if (ac_w == inverter.ac_w).all():
        return inverter
    if isinstance(inverter.conversion, _Tabulated):
        return replace(inverter, ac_w=ac_w, dc_limit_w=inverter.conversion.input_w(ac_w))
    return replace(inverter, ac_w=ac_w, dc_limit_w=inverter.dc_limit_w * ac_w / inverter.ac_w)


def _unconstrained(data: InverterData) -> Inverter:
    efficiency = data.efficiency
    if isinstance(efficiency, SandiaParameters):
        sandia = _Sandia(efficiency, (data.mppt_min_v, data.mppt_max_v))
        return Inverter(
            data.name, data.ac_w, efficiency.Pdco, sandia, efficiency.Vdco, needs_voltage=True
        )
    if isinstance(efficiency, PowerCurves):
        # Carry each curve on at its last efficiency, in case it ends below the output limit.
        curves = tuple(np.vstack([c, np.multiply(c[-1], 10)]).T.copy() for c in efficiency.curves)
        tabulated = _Tabulated(efficiency.voltages_v, curves)
        return Inverter(
            data.name,
            data.ac_w,
            dc_limit_w=float(tabulated.input_w(data.ac_w)),
            conversion=tabulated,
            nominal_v=efficiency.voltages_v[len(curves) // 2],
            needs_voltage=len(curves) > 1,
        )
    dc_limit_w = data.ac_w / efficiency
    return Inverter(data.name, data.ac_w, dc_limit_w, _PvWatts(efficiency, dc_limit_w))
