"""How the rows of an array stand, and what they leave each other of the sun, sky and ground.

Both sides come from pvlib's ANTS-2D (Anderson, Jensen and Hansen 2026): infinite sheds that also
know where on the ground the shadows lie.
"""

import math
from dataclasses import dataclass

import numpy as np
from pvlib import tracking
from pvlib.bifacial import ants2d, utils
from pvlib.tools import cosd, sind

from simulator.plant.sky import Sky
from simulator.scenario.schema.arrays import Array
from simulator.vectors import Floats

# From this many pitches up the rear sees the ground's shadows evenly, and more only costs time.
EVEN_GROUND_HEIGHT = 1.5
# Strips of ground this narrow, against the rows' height, find the rear's irradiance within 1 %.
STRIPS_PER_HEIGHT, MAX_STRIPS = 3, 40
ROWS_PER_HEIGHT = 20


@dataclass(frozen=True)
class Stance:
    """A rotation [°] for each hour, right-handed about a horizontal axis as in pvlib."""

    axis_azimuth: float
    rotation: Floats

    @property
    def tilt(self) -> Floats:
        return np.abs(self.rotation)

    @property
    def azimuth(self) -> Floats:
        return (self.axis_azimuth + np.where(self.rotation < 0, -90.0, 90.0)) % 360


@dataclass(frozen=True)
class RowView:
    """What a row in the midst of many gets."""

    sunlit: Floats
    """The share of its front that the sun reaches."""
    sky_seen: Floats
    """The share that its front sees of an open plane's sky."""
    from_ground: Floats
    """On its front [W/m²]."""
    rear: Floats
    """All irradiance on its rear [W/m²]."""


def facing_deg(array: Array, latitude: float) -> float:
    """A fixed array's azimuth: the user's, or towards the equator."""
    if array.azimuth_deg is not None:
        return array.azimuth_deg
    return 180.0 if latitude >= 0 else 0.0


def working_stance(array: Array, sky: Sky) -> Stance:
    """A fixed row counts as one that is turned to its tilt."""
    tracker = array.tracker
    if tracker is None:
        axis_azimuth = (facing_deg(array, sky.latitude) - 90) % 360
        return Stance(axis_azimuth, np.full_like(sky.zenith, array.tilt_deg))
    turned = tracking.singleaxis(
        sky.zenith,
        sky.azimuth,
        axis_azimuth=tracker.axis_azimuth_deg,
        max_angle=tracker.max_angle_deg,
        backtrack=tracker.backtrack,
        gcr=array.ground_coverage_ratio,
    )
    # With the sun below the horizon pvlib gives no angle, and the tracker lies flat.
    return Stance(tracker.axis_azimuth_deg, np.nan_to_num(turned["tracker_theta"]))


def row_view(array: Array, sky: Sky, stance: Stance) -> RowView:
    coverage = array.ground_coverage_ratio
    height, strips, rows = _ground_grid(array, stance)
    sun_is_up = sky.zenith < 90
    with np.errstate(divide="ignore", invalid="ignore"):
        sides = ants2d.get_irradiance(
            stance.rotation,
            stance.axis_azimuth,
            sky.zenith,
            sky.azimuth,
            gcr=coverage,
            height=height,
            pitch=1.0,
            ghi=sky.ghi,
            dhi=np.maximum(sky.dhi, 1e-9),  # Perez's model divides by it.
            dni=sky.dni * sun_is_up,
            albedo=array.albedo,
            model=array.sky_model,
            dni_extra=sky.dni_extra,
            ground_segments=strips,
            max_rows=rows,
        )
    return RowView(
        sunlit=np.where(sun_is_up, 1 - sides["shaded_fraction_front"], 0),
        sky_seen=utils.vf_row_sky_2d_integ(stance.tilt, coverage) / ((1 + cosd(stance.tilt)) / 2),
        from_ground=np.maximum(sides["poa_front_ground_diffuse"], 0) * (stance.tilt > 0),
        rear=np.maximum(sides["poa_back"], 0),
    )


def _ground_grid(array: Array, stance: Stance) -> tuple[float, int, int]:
    """The rows' height in pitches, strips of ground in a pitch, and rows counted to each side."""
    coverage = array.ground_coverage_ratio
    if array.bifacial is None:
        # The front gets too little from the ground for the place of the shadows to matter.
        return coverage, 1, ROWS_PER_HEIGHT
    above_ground = 1.01 * coverage / 2 * sind(stance.tilt.max())
    given = array.bifacial.height_m / array.bifacial.pitch_m
    height = min(max(given, above_ground), EVEN_GROUND_HEIGHT)
    strips = min(math.ceil(STRIPS_PER_HEIGHT / height), MAX_STRIPS)
    return height, strips, math.ceil(ROWS_PER_HEIGHT * height)
