"""From readings to the temperature-corrected performance ratio, and to values at STC."""

from dataclasses import dataclass

import pandas as pd
from pvlib import temperature

from simulator.conventions import STC_C, STC_W_M2
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.field import MeasurementOptions

OPEN_RACK = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
USUAL_WIND_M_S = 2.0

# Crystalline silicon lies between about -0.3 and -0.5 %/K in power.
TYPICAL = {"power_pct_per_k": -0.4, "isc_pct_per_k": 0.05, "voc_pct_per_k": -0.31}


@dataclass(frozen=True)
class Coefficients:
    """Temperature coefficients, and where that of power came from."""

    power_pct_per_k: float
    isc_pct_per_k: float
    voc_pct_per_k: float
    source: str


def choose_coefficients(options: MeasurementOptions, module: Datasheet | None) -> Coefficients:
    """Each coefficient as given, or else the module's, or else a typical one."""
    sources = (("as given", options), ("the module's", module))
    chosen = {
        key: next(
            ((getattr(s, key), name) for name, s in sources if getattr(s, key, None) is not None),
            (typical, "typical of crystalline silicon"),
        )
        for key, typical in TYPICAL.items()
    }
    values = {key: value for key, (value, _) in chosen.items()}
    return Coefficients(**values, source=chosen["power_pct_per_k"][1])


def cell_temperature(readings: pd.DataFrame) -> tuple[pd.Series, str | None]:
    """The cells' temperature [°C] by King et al. 2004, and how it was found; None if it was not."""
    irradiance = readings["poa_global"].clip(lower=0)
    if "temp_cell" in readings:
        return readings["temp_cell"], "as logged"
    if "temp_module" in readings:
        cell = temperature.sapm_cell_from_module(
            readings["temp_module"], irradiance, OPEN_RACK["deltaT"]
        )
        return cell, "the module's back plus 3 K at 1000 W/m²"
    if "temp_air" in readings:
        wind = readings.get("wind_speed", pd.Series(USUAL_WIND_M_S, readings.index))
        wind = wind.where(wind.between(0, 60), USUAL_WIND_M_S)
        cell = temperature.sapm_cell(irradiance, readings["temp_air"], wind, **OPEN_RACK)
        return cell, "modelled from air temperature, for an open rack"
    return pd.Series(STC_C, readings.index), None


def at_25_c(values: pd.Series, temp_cell: pd.Series, pct_per_k: float) -> pd.Series:
    factor = 1 + pct_per_k / 100 * (temp_cell - STC_C)
    return values / factor.where(factor > 0)


def at_stc(values: pd.Series, readings: pd.DataFrame, pct_per_k: float) -> pd.Series:
    """A power or a current at 1000 W/m² and 25 °C. Over the nameplate, power gives the PR."""
    irradiance = readings["poa_global"]
    return (
        at_25_c(values, readings["temp_cell"], pct_per_k)
        * STC_W_M2
        / irradiance.where(irradiance > 0)
    )


def translate_to_stc(readings: pd.DataFrame, coefficients: Coefficients) -> pd.DataFrame:
    """Power, Isc, Voc and fill factor at STC, where logged (Paudyal and Imenes, eq. 1-4).

    Power is corrected with its own coefficient, where the paper's eq. 7 prints that of Isc.
    """
    stc = pd.DataFrame({"power": at_stc(readings["power"], readings, coefficients.power_pct_per_k)})
    if "isc" in readings:
        stc["isc"] = at_stc(readings["isc"], readings, coefficients.isc_pct_per_k)
    if "voc" in readings:
        stc["voc"] = at_25_c(readings["voc"], readings["temp_cell"], coefficients.voc_pct_per_k)
    if "isc" in stc and "voc" in stc:
        stc["fill_factor"] = stc["power"] / (stc["isc"] * stc["voc"]).where(lambda ideal: ideal > 0)
    return stc
