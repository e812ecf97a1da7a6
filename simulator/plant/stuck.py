"""A tracking array whose rows have stopped turning."""

from dataclasses import replace

import numpy as np

from simulator.errors import InputError, Problem
from simulator.plant.chain import cell_temperature, run_chain
from simulator.plant.healthy import HealthyArray
from simulator.plant.irradiance import transposed_irradiance
from simulator.plant.rows import Stance


def stuck_array(array: HealthyArray, angle_deg: float) -> HealthyArray:
    """The array with every row at one rotation, on the same hours and with the same pinning.

    The angle is pvlib's: positive faces west on an axis that points south. A stuck row is shaded as
    if its neighbours were stuck too. It may have light in hours when the working rows have none.
    """
    spec, exposure = array.spec, array.exposure
    assert spec.tracker, "Only trackers get stuck."
    sky, hours = exposure.sky, exposure.hours
    if sky is None:
        raise InputError(
            Problem(
                "The weather gives irradiance on the tracker's moving plane only, so the "
                "irradiance on a stuck tracker is not known.",
                "Use weather with horizontal irradiance (GHI).",
                key=("weather",),
            )
        )
    stance = Stance(spec.tracker.axis_azimuth_deg, np.full_like(sky.zenith, angle_deg))
    irradiance = transposed_irradiance(spec, array.module, sky, stance).scaled(
        exposure.irradiance_scale
    )
    if "temp_cell" in hours:
        # The weather's cell temperature is the working rows': keep its lead over the model.
        air = hours.drop(columns="temp_cell")
        working = transposed_irradiance(spec, array.module, sky).scaled(exposure.irradiance_scale)
        stuck_c, working_c = (
            cell_temperature(spec, array.module, g, air) for g in (irradiance, working)
        )
        exposure = replace(
            exposure, hours=air.assign(temp_cell=array.temp_cell + stuck_c - working_c)
        )
    stuck = run_chain(spec, array.module, array.inverter, irradiance, exposure).array
    return stuck.scaled_at_meter(array.ac_factor / stuck.ac_factor)
