"""What neighbouring rows take from a row's front and leave for its rear."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pvlib.bifacial import infinite_sheds

from simulator.plant.irradiance import transposed_irradiance
from simulator.plant.module import build_module
from simulator.plant.rows import working_stance
from simulator.plant.sky import sky_over
from simulator.readers.equipment.source import load_equipment
from simulator.scenario.schema.arrays import Array
from tests.plant.plants import array_of, thinned


@cache
def sky():
    weather = thinned()
    hours = weather.hours[weather.hours.ghi > 0]
    return sky_over(hours, weather.latitude, weather.longitude, weather.altitude_m)


def light_on(array, under=None):
    return transposed_irradiance(array, build_module(load_equipment(array)), under or sky())


@pytest.mark.parametrize("sky_model", ["isotropic", "haydavies"])
@pytest.mark.parametrize(
    "mounting",
    [
        {"ground_coverage_ratio": 0.6},
        {"ground_coverage_ratio": 0.5, "azimuth_deg": 70, "tilt_deg": 60},
        {"bifacial": {}},
        {"tracker": {}},
        {"tracker": {"backtrack": False, "axis_azimuth_deg": 20}, "ground_coverage_ratio": 0.5},
    ],
)
def test_the_front_gets_what_pvlibs_infinite_sheds_give(mounting, sky_model):
    array, sun = array_of(sky_model=sky_model, **mounting), sky()
    stance, light, up = working_stance(array, sun), light_on(array), sun.zenith < 88
    peer = infinite_sheds.get_irradiance_poa(
        *(stance.tilt, stance.azimuth, sun.zenith, sun.azimuth),
        *(array.ground_coverage_ratio, 1.5, 5, sun.ghi, sun.dhi, sun.dni, 0.2),
        model=sky_model,
        dni_extra=sun.dni_extra,
    )["poa_global"][up]
    assert light.poa_global[up].sum() > 1.01 * peer.sum()
    assert light.beside_rows[up].sum() == pytest.approx(peer.sum(), rel=0.001)
    assert light.beside_rows[up] == pytest.approx(peer, abs=3)


def test_a_fixed_monofacial_array_is_shaded_only_if_its_coverage_is_given():
    for array, shaded in ((array_of(), False), (array_of(ground_coverage_ratio=0.35), True)):
        for same in (array, Array(**array.model_dump())):
            light = light_on(same)
            assert (light.beside_rows < light.poa_global).any() == shaded


def test_rows_far_apart_are_an_open_plane():
    light, up = light_on(array_of(ground_coverage_ratio=0.001)), sky().zenith < 85
    assert light.beside_rows[up].sum() == pytest.approx(light.poa_global[up].sum(), rel=0.001)


def test_a_low_row_sees_more_of_its_own_shadow():
    rear = [light_on(array_of(bifacial={"height_m": h})).rear.sum() for h in (0.6, 1.5, 6)]
    assert 1.2 * rear[0] < rear[1] < rear[2] / 1.05


@pytest.mark.parametrize(
    "mounting",
    [
        {"tilt_deg": 90, "bifacial": {"height_m": 0.01, "pitch_m": 100}},
        {"tilt_deg": 0, "bifacial": {"height_m": 20, "pitch_m": 0.5}},
        {"tracker": {"max_angle_deg": 90}, "bifacial": {}, "ground_coverage_ratio": 0.99},
    ],
)
def test_odd_rows_and_skies_give_finite_light(mounting):
    dark = np.zeros_like(sky().dhi)
    for under in (sky(), replace(sky(), dhi=dark), replace(sky(), dhi=dark, dni=dark)):
        light = light_on(array_of(**mounting), under)
        for part in (light.through_glass, light.rear):
            assert ((part >= 0) & (part < 1400)).all()
