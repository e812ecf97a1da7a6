import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from simulator.errors import InputError
from simulator.field.bootstrap import Bootstrap
from simulator.field.clock import on_solar_clock
from simulator.field.normalise import cell_temperature
from simulator.field.suns_vmp import attribution
from simulator.field.suns_vmp.double_diode import DoubleDiode
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.field import MonitoringOptions
from tests.field.synthetic import MODULE, age, diode_log, measured, true_rate

HALF_CUT = Datasheet(vmp_v=41.96, imp_a=13.11, voc_v=49.9, isc_a=14.0, cells=144)


@pytest.fixture(autouse=True)
def _two_window_lengths(monkeypatch):
    """Short windows are many and slow; the benchmark runs all four lengths."""
    monkeypatch.setattr(attribution, "WINDOW_DAYS", (5, 8))


def fitted(log, module=MODULE, **options):
    readings, _ = on_solar_clock(log)
    readings = readings.assign(temp_cell=cell_temperature(readings)[0]).query("poa_global > 200")
    return attribution.suns_vmp(readings, module, MonitoringOptions(**options), Bootstrap())


@pytest.mark.parametrize("module", [MODULE, HALF_CUT])
def test_the_model_meets_the_datasheet(module):
    point = DoubleDiode.from_datasheet(module).max_power_point(np.array([1e3]), np.array([25.0]))
    assert np.ravel(point) == pytest.approx([module.imp_a, module.vmp_v], rel=1e-4)


def test_the_maximum_is_that_of_the_thesis_equations_with_their_misprints_corrected():
    model, suns, kelvin, k = DoubleDiode.from_datasheet(MODULE), 0.4, 323.15, 8.617333e-5
    gap = (1.12 / 298.15 - (1.12 - 6e-4 * 25) / kelvin) / k
    first = model.diffusion_current * (kelvin / 298.15) ** 3 * np.exp(gap)
    second = model.recombination_current * (kelvin / 298.15) ** 2.5 * np.exp(gap / 2)

    def current(voltage):
        def balance(amps):
            junction = voltage + amps * model.series_resistance
            diodes = first * np.expm1(junction / (60 * k * kelvin))
            diodes += second * np.expm1(junction / (120 * k * kelvin))
            source = model.photocurrent * (1 + 0.00039 * 25) - model.shunt_conductance * junction
            return suns * source - diodes - amps

        return brentq(balance, -20, 10)

    best = minimize_scalar(lambda volts: -volts * current(volts), bounds=(10, 32)).x
    point = model.max_power_point(np.array([400.0]), np.array([50.0]))
    assert np.ravel(point) == pytest.approx([current(best), best], rel=1e-4)


@pytest.mark.parametrize(
    ("wear", "module", "cause", "defect"),
    [
        ({"ohms": 0.04}, MODULE, "series_resistance", "solder joints"),
        ({"photocurrent": 0.01}, None, "photocurrent", "discolouration"),
        ({"siemens": 0.002}, MODULE, "shunt", "PID"),
    ],
)
def test_a_single_diode_models_loss_goes_to_its_cause(wear, module, cause, defect):
    result = fitted(diode_log(minutes=60, **wear), module)
    assert result.share_pct(cause) >= 80
    assert result.wear.total.rate_pct_per_year == pytest.approx(true_rate(**wear), abs=0.12)
    assert (result.likely_causes, result.is_separable) == ((cause,), True)
    assert defect in result.verdict
    bounded = result.wear.losses_pct.drop(columns="photocurrent")
    assert (bounded.diff().iloc[1:] > -1e-3).all(axis=None)


def test_a_healthy_array_is_given_no_cause():
    result = fitted(diode_log(minutes=60))
    assert (result.likely_causes, result.share_pct("shunt")) == ((), None)


def ambiguous_log():
    """Two causes, a poor thermometer and a narrow range of irradiance."""
    log = diode_log(minutes=60, ohms=0.015, saturation=0.15)
    days = (log.index - log.index[0]).days
    log["temp_module"] += np.random.default_rng(0).normal(0, 3, days.max() + 1)[days]
    return log[log["poa_global"].between(450, 800)]


def test_it_says_when_causes_cannot_be_told_apart():
    result = fitted(ambiguous_log())
    assert not result.is_separable
    assert "cannot tell" in result.verdict


def test_rounding_does_not_move_the_split_between_causes():
    log = ambiguous_log()
    rounding = np.random.default_rng(1).normal(1, 1e-13, len(log))
    one, other = fitted(log), fitted(log.assign(dc_voltage=log["dc_voltage"] * rounding))
    assert other.verdict == one.verdict
    for ours, theirs in zip(one.by_window, other.by_window, strict=True):
        assert theirs.rates_pct_per_year == pytest.approx(ours.rates_pct_per_year, abs=1e-6)


def test_causes_that_cannot_give_the_measured_trends_are_not_separable():
    log = diode_log(minutes=60, photocurrent=0.002)
    log["dc_voltage"] *= 1 - 0.04 * age(log.index)
    result = fitted(log)
    assert result.measured.current_pct_per_year == pytest.approx(0.2, abs=0.1)
    assert result.total.rate_pct_per_year == pytest.approx(4.2, abs=0.2)
    assert (result.is_separable, result.likely_causes) == (False, ())
    assert "not separable" in result.verdict


def test_a_shorted_diode_and_wild_readings_are_not_taken_for_wear():
    log = diode_log(minutes=60, strings=1, ohms=0.03)
    log.loc["2017-07":, ["dc_voltage", "power"]] *= 59 / 60
    log.iloc[::17, log.columns.get_loc("dc_current")] *= 3
    calls = []
    result = measured(
        log, MODULE, lambda *call: calls.append(call), strings=1, modules_per_string=20
    )
    assert [step.likely_cause for step in result.steps] == ["1 of 60 substrings bypassed"]
    total = result.suns_vmp.wear.total.rate_pct_per_year
    assert total == pytest.approx(true_rate(ohms=0.03), abs=0.12)
    assert calls[-1] == (len(calls), len(calls))


def test_the_grids_voltage_is_refused():
    log = diode_log(minutes=60)
    with pytest.raises(InputError, match="not the grid's"):
        fitted(log.assign(dc_voltage=np.random.default_rng(0).normal(230, 2, len(log))))


def test_wiring_that_the_data_contradicts_is_refused():
    with pytest.raises(
        InputError, match=r"20\.\d times one module's, but modules_per_string is 12"
    ):
        fitted(diode_log(minutes=60), modules_per_string=12)
