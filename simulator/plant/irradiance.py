"""From the sky to the cells: transposition, shade from rows, reflection and the rear side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pvlib import iam, irradiance
from scipy.interpolate import PchipInterpolator

from simulator.plant.module import Module
from simulator.plant.rows import Stance, row_view, working_stance
from simulator.plant.sky import Sky, sky_diffuse
from simulator.scenario.schema.arrays import DEFAULT_BIFACIALITY_PCT, DEFAULT_IAM_B0, Array
from simulator.vectors import Floats

Glass = Callable[[Floats], Floats]

# Plane-of-array data do not say where the light came from. These angles of incidence lose what a
# year of transposed irradiance does.
FIXED_MEAN_AOI, TRACKING_MEAN_AOI = 50.0, 45.0
# Racking shades the rear; this is the default of pvlib's infinite sheds model.
REAR_SHADE = 0.02


@dataclass(frozen=True)
class Irradiance:
    """Irradiance on one array [W/m²], before soiling and shade."""

    poa_global: Floats
    beside_rows: Floats
    """What the neighbouring rows leave of it."""
    through_glass: Floats
    """What reflection leaves of that."""
    rear: Floats
    """What passes the rear glass, if the array is bifacial."""
    bifaciality: float = 0.0

    def scaled(self, factor: float) -> "Irradiance":
        parts = (self.poa_global, self.beside_rows, self.through_glass, self.rear)
        poa_global, beside_rows, through_glass, rear = (factor * part for part in parts)
        return Irradiance(poa_global, beside_rows, through_glass, rear, self.bifaciality)


def measured_irradiance(array: Array, module: Module, poa_global: Floats) -> Irradiance:
    """Irradiance that was given on the plane of the modules."""
    aoi = np.array([TRACKING_MEAN_AOI if array.tracker else FIXED_MEAN_AOI])
    through_glass = poa_global * _glass(array, module)(aoi)
    return Irradiance(poa_global, poa_global, through_glass, np.zeros_like(poa_global))


def transposed_irradiance(
    array: Array, module: Module, sky: Sky, stance: Stance | None = None
) -> Irradiance:
    """Irradiance transposed to the modules, which by default stand as they should."""
    stance = stance or working_stance(array, sky)
    tilt, azimuth = stance.tilt, stance.azimuth
    aoi = irradiance.aoi(tilt, azimuth, sky.zenith, sky.azimuth)
    beam = sky.dni * np.maximum(np.cos(np.radians(aoi)), 0)
    circumsolar, from_dome = sky_diffuse(sky, array.sky_model, tilt, azimuth)
    from_sky = circumsolar + from_dome
    from_ground = irradiance.get_ground_diffuse(tilt, sky.ghi, array.albedo)
    poa_global = beam + from_sky + from_ground
    glass, rear = _glass(array, module), np.zeros_like(beam)
    if array.stands_in_rows:
        view = row_view(array, sky, stance)
        beam, from_ground = beam * view.sunlit, view.from_ground
        # Perez's bright horizon is dimmed with the rest of the dome, as in SAM.
        from_sky = np.maximum(circumsolar * view.sunlit + from_dome * view.sky_seen, 0)
        if array.bifacial:
            rear = view.rear * (1 - REAR_SHADE) * _diffuse_share(glass, np.zeros(1), "sky")
    return Irradiance(
        poa_global=poa_global,
        beside_rows=beam + from_sky + from_ground,
        through_glass=beam * glass(aoi)
        + from_sky * _diffuse_share(glass, tilt, "sky")
        + from_ground * _diffuse_share(glass, tilt, "ground"),
        rear=rear,
        bifaciality=_bifaciality_pct(array, module) / 100,
    )


def _bifaciality_pct(array: Array, module: Module) -> float:
    if array.bifacial is None:
        return 0.0
    given = array.bifacial.bifaciality_pct
    return (module.bifaciality_pct or DEFAULT_BIFACIALITY_PCT) if given is None else given


def _glass(array: Array, module: Module) -> Glass:
    """The share of light that passes at each angle of incidence [°]."""
    b0 = module.iam_b0 if array.losses.iam_b0 is None else array.losses.iam_b0
    if b0 is None and module.iam_profile:
        profile = PchipInterpolator(*zip(*module.iam_profile, strict=True))
        return lambda aoi: np.asarray(profile(np.minimum(aoi, 90)))
    return lambda aoi: np.asarray(iam.ashrae(aoi, DEFAULT_IAM_B0 if b0 is None else b0))


def _diffuse_share(glass: Glass, tilt: Floats, region: str) -> Floats:
    """Marion's (2017) integral over the sky or the ground, interpolated for a tracker's tilts."""
    nodes = np.unique(np.linspace(tilt.min(), tilt.max(), 7))
    return np.asarray(np.interp(tilt, nodes, iam.marion_integrate(glass, nodes, region, num=90)))
