"""Whether I-V results are at STC, and their translation to it by IEC 60891."""

import numpy as np
import pandas as pd

from simulator.conventions import STC_C, STC_W_M2
from simulator.errors import Choice, InputError, Problem
from simulator.field.normalise import Coefficients, at_stc
from simulator.readers.iv_table import IvTable
from simulator.readers.table.notes import option

TRANSLATABLE_W_M2 = (700, 1300)
TRANSLATABLE_C = (-20, 85)
CONDITIONS_REMEDY = (
    f"Give {option('irradiance_w_m2', 'N')} and {option('temp_module_c', 'N')}, or name their "
    f"columns, as {option('columns', 'HEADER', 'poa_global')} and "
    f"{option('columns', 'HEADER', 'temp_module')}."
)
_AS_STC = Choice("The values are at STC", ("conditions",), "stc")
_AS_MEASURED = Choice("The values are as measured", ("conditions",), "field")
_STANDARD = (
    ("poa_global", STC_W_M2, 20, "irradiance", "W/m²"),
    ("temp_module", STC_C, 2, "temperature", "°C"),
    ("temp_cell", STC_C, 2, "temperature", "°C"),
)
_NEAR_THE_NAMEPLATE = 0.03
_ZERO_C_K = 273.15
# The diodes' thermal voltage over Voc at STC: an ideality of 1.05, and 0.63 V for each cell.
_IRRADIANCE_FACTOR = 0.043
# More than this share of Voc is lost in a step of the curve, and not in a resistance.
_LARGEST_RESISTIVE_DROP = 0.15


def has_conditions(sweeps: pd.DataFrame) -> bool:
    return any(name in sweeps for name, *_ in _STANDARD)


def can_translate(sweeps: pd.DataFrame) -> bool:
    return "poa_global" in sweeps and bool({"temp_module", "temp_cell"} & {*sweeps})


def needs_translation(table: IvTable, sweeps: pd.DataFrame) -> bool:
    """Tracers note the conditions beside translated values too, so it takes more to tell."""
    question = conditions_question(sweeps)
    if question is None:
        return False
    if can_translate(sweeps):
        in_good_sun = sweeps["poa_global"].between(*TRANSLATABLE_W_M2)
        if table.as_measured or (in_good_sun.mean() > 0.5 and _follows_sun(sweeps[in_good_sun])):
            return True
    raise question


def conditions_question(sweeps: pd.DataFrame) -> InputError | None:
    """None if no condition is given that is not standard."""
    for name, standard, slack, label, unit in _STANDARD:
        if name in sweeps and ((sweeps[name] - standard).abs() > slack).any():
            low, high = sweeps[name].min(), sweeps[name].max()
            span = f"is {low:.0f}" if low == high else f"runs from {low:.0f} to {high:.0f}"
            return InputError(
                Problem(
                    f"The {label} {span} {unit}, so these {len(sweeps):,} result(s) may not be "
                    "at STC.",
                    "A nameplate can only be held against STC values. Give "
                    f"{option('conditions', 'field')} to translate the sweeps taken in good sun, "
                    f"or {option('conditions', 'stc')} if the tracer has translated them.",
                    choices=(_AS_MEASURED, _AS_STC),
                )
            )
    return None


def _follows_sun(sweeps: pd.DataFrame) -> bool:
    """Whether the irradiance explains most of the scatter in current, as it cannot at STC."""
    name = next(name for name in ("isc", "imp", "power") if name in sweeps)
    rows = sweeps[sweeps[name] > 0]
    current, sun = np.log(rows[name]), np.log(rows["poa_global"])

    def scatter(values: pd.Series) -> float:
        return float((values - values.median()).abs().mean())

    enough = len(rows) >= (5 if name == "power" else 3) and scatter(sun) > 0.01
    return enough and scatter(current - sun) < 0.4 * scatter(current)


def without_conditions(share_of_rated: float) -> Problem:
    """A sweep that gives no conditions is believed only if it agrees with the nameplate."""
    if abs(share_of_rated - 1) <= _NEAR_THE_NAMEPLATE:
        return Problem(
            "The irradiance or the temperature is not given. The power agrees with the nameplate, "
            "so the sweeps are taken to be at STC.",
            f"If they were taken outdoors: {CONDITIONS_REMEDY}",
            choices=(_AS_STC, _AS_MEASURED),
        )
    raise InputError(
        Problem(
            f"The sweeps give {100 * share_of_rated:.0f} % of the nameplate, but not the "
            "irradiance and temperature at which they were taken.",
            f"{CONDITIONS_REMEDY} For a flash test, give {option('conditions', 'stc')}.",
            choices=(_AS_STC, _AS_MEASURED),
        )
    )


def assumed_at_stc(share_of_rated: float) -> Problem:
    """A table of results is most often a flash list, but a large loss may be only weak sun."""
    return Problem(
        f"The results give {100 * share_of_rated:.0f} % of the nameplate. The file does not give "
        "both irradiance and temperature, so they are taken to be at STC.",
        f"If they are, give {option('conditions', 'stc')}. If not: {CONDITIONS_REMEDY}",
        choices=(_AS_STC, _AS_MEASURED),
    )


def translate(sweeps: pd.DataFrame, coefficients: Coefficients) -> pd.DataFrame:
    """Procedure 2, on the curve's points: current grows with the irradiance, and voltage with its
    logarithm, less the drop in the series resistance. The coefficient of power stands in for the
    curve correction factor, which no datasheet gives."""
    points = sweeps.reindex(columns=["power", "isc", "voc", "imp", "vmp"]).astype(float)
    power, isc, voc, imp, vmp = (points[name] for name in points)
    more_sun, temp_cell = STC_W_M2 / sweeps["poa_global"], sweeps["temp_cell"]
    factor = _IRRADIANCE_FACTOR * (temp_cell + _ZERO_C_K) / (STC_C + _ZERO_C_K)
    warming = coefficients.voc_pct_per_k / 100 * (temp_cell - STC_C)
    voc_stc = voc / (1 + warming - factor * np.log(more_sun))

    # The resistance is the sweep's own: what an ideal diode leaves unexplained of Voc less Vmp.
    thermal_v = (factor * voc_stc).where((voc > 0) & (vmp > 0))
    drop_v = voc - vmp - thermal_v * np.log1p(0.9 * vmp / thermal_v)
    drop_v = drop_v.clip(0, _LARGEST_RESISTIVE_DROP * voc.abs())
    gain = (1 + (thermal_v * np.log(more_sun) - drop_v * (more_sun - 1)) / vmp).fillna(1)

    imp_stc = at_stc(imp, sweeps, coefficients.isc_pct_per_k)
    peak = at_stc(gain * vmp * imp, sweeps, coefficients.power_pct_per_k)
    return sweeps.assign(
        power=at_stc(gain * power, sweeps, coefficients.power_pct_per_k),
        isc=at_stc(isc, sweeps, coefficients.isc_pct_per_k),
        voc=voc_stc,
        imp=imp_stc,
        vmp=peak / imp_stc.where(imp_stc != 0),
    )
