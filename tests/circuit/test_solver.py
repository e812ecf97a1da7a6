import numpy as np
import pvlib
import pytest

from simulator.circuit.calibration import Calibrator, Step
from simulator.circuit.parts import UNDAMAGED, InputLimits, ModuleDamage, ModuleDesign, WeakCells
from simulator.circuit.solve import iv_curve, operating_points
from simulator.scenario.catalogue.mechanisms import MECHANISMS
from tests.circuit.modules import module_parameters, wire
from tests.plants import CS3U, CS6P

FULL, HALF = ModuleDesign(60), ModuleDesign(72, half_cut=True)
GRADED = [name for name, mechanism in MECHANISMS.items() if mechanism.graded]


def step(name, cells, *values):
    mechanism = MECHANISMS[name]
    return Step(mechanism.effect, cells * (mechanism.acts_on == "cell"), *values)


def conditions(irradiances):
    return [axis.ravel() for axis in np.meshgrid(irradiances, [-40.0, 0, 25, 60, 90])]


@pytest.mark.parametrize(
    ("name", "design"),
    [(CS6P, FULL), (CS3U, HALF), (CS6P, ModuleDesign(60, 7)), (CS6P, ModuleDesign(60, 0))],
)
def test_sound_modules_equal_pvlib(name, design):
    module = module_parameters(name, *conditions([1.0, 20, 200, 700, 1300]))
    points = operating_points(*wire(design, [[UNDAMAGED] * 20] * 5), design.cell_parameters(module))
    expected = pvlib.pvsystem.singlediode(*module.T)
    assert points.power_w[0] == pytest.approx(100 * expected["p_mp"], rel=2e-5)
    assert points.voltage_v[0] == pytest.approx(20 * expected["v_mp"], rel=2e-3)


@pytest.mark.parametrize("limits", [InputLimits(min_v=660), InputLimits(max_v=500)])
def test_window_holds_the_string_at_its_edge(limits):
    module = module_parameters(CS6P)
    points = operating_points(*wire(FULL, [[UNDAMAGED] * 20]), FULL.cell_parameters(module), limits)
    volts = limits.min_v or limits.max_v
    expected = volts * pvlib.pvsystem.i_from_v(volts / 20, *module[0])
    assert (points.voltage_v[0, 0], points.power_w[0, 0]) == pytest.approx(
        (volts, expected), rel=5e-4
    )


def test_current_limit_moves_the_voltage_up():
    module = module_parameters(CS6P)
    plant = wire(FULL, [[UNDAMAGED] * 20] * 2)
    points = operating_points(*plant, FULL.cell_parameters(module), InputLimits(max_a=12))
    expected = 12 * 20 * pvlib.pvsystem.v_from_i(6, *module[0])
    assert points.power_w[0, 0] == pytest.approx(expected, rel=2e-4)


def test_string_below_the_window_gives_nothing():
    cell = FULL.cell_parameters(module_parameters(CS6P))
    points = operating_points(*wire(FULL, [[UNDAMAGED] * 10]), cell, InputLimits(min_v=450))
    assert (points.power_w[0, 0], points.voltage_v[0, 0]) == pytest.approx((0, 372), rel=1e-3)


@pytest.mark.parametrize("design", [FULL, HALF])
@pytest.mark.parametrize(
    "damage",
    [
        ModuleDamage(light=0),
        ModuleDamage(bypassed=True),
        ModuleDamage(shorted_diodes=3),
        ModuleDamage(open_cells=6),
        ModuleDamage(open_cells=6, open_diodes=3),
        ModuleDamage(added_ohms=1e7),
        ModuleDamage(added_siemens=1e6),
        ModuleDamage(weak_cells=(WeakCells(200, area=1e-6),)),
    ],
)
def test_dead_modules_give_nothing_and_no_nan(design, damage):
    module = module_parameters(CS6P, *conditions([1e-3, 5, 1000]))
    module[0, 0] = 0  # darkness
    cells = design.cell_parameters(module)
    circuit, inputs = wire(design, [[damage] * 20] * 2)
    points = operating_points(circuit, inputs, cells)
    assert np.isfinite(points).all()
    assert (points.power_w >= 0).all() and points.power_w.max() < 0.05
    assert all(np.isfinite(iv_curve(circuit, inputs[0], cell)).all() for cell in cells)


def test_peak_search_finds_the_global_maximum_of_a_dense_sweep():
    rng = np.random.default_rng(1)
    cell = FULL.cell_parameters(module_parameters(CS6P))
    for _ in range(150):
        kinds = [UNDAMAGED, UNDAMAGED, *(ModuleDamage(light=x) for x in rng.uniform(0.2, 1, 3))]
        strings = [[kinds[k] for k in rng.integers(0, 5, 20)] for _ in range(rng.integers(1, 4))]
        circuit, inputs = wire(FULL, strings)
        volts, amps = iv_curve(circuit, inputs[0], cell[0])
        found = operating_points(circuit, inputs, cell).power_w[0, 0]
        assert -1e-5 < found / (volts * amps).max() - 1 < 5e-3


@pytest.fixture(scope="module", params=[(CS6P, FULL), (CS3U, HALF)], ids=["full", "half"])
def calibrator(request):
    name, design = request.param
    return Calibrator(design, design.cell_parameters(module_parameters(name))[0])


@pytest.mark.parametrize("mechanism", GRADED)
@pytest.mark.parametrize("loss", [0.0004, 0.0216, 0.2, 0.45])
def test_calibrated_module_loses_the_stated_share(calibrator, mechanism, loss):
    damage, shortfalls = calibrator.calibrate([step(mechanism, 4, loss)])
    assert calibrator.loss(damage) == pytest.approx(loss, abs=1e-5)
    assert not shortfalls


def test_several_defects_total_their_sum(calibrator):
    damage, _ = calibrator.calibrate([step(mechanism, 4, 0.06) for mechanism in GRADED])
    assert calibrator.loss(damage) == pytest.approx(0.06 * len(GRADED), abs=1e-5)


def test_one_cell_cannot_cost_more_than_its_substring(calibrator):
    _, (shortfall,) = calibrator.calibrate([step("cell_current", 1, 0.6)])
    assert shortfall.wanted == 0.6
    assert 0.25 < shortfall.reached < 0.351


@pytest.mark.parametrize(
    ("mechanism", "severity", "column", "changed"),
    [
        ("series_resistance", 0.5, 2, lambda ohms: ohms + 0.5),
        ("shunt", 20.0, 3, lambda ohms: 1 / (1 / ohms + 1 / 20)),
        ("photocurrent", 0.3, 0, lambda amps: 0.7 * amps),
        # A tenth of Voc, which is ln(IL / I0) = 25.0 thermal voltages.
        ("recombination", 0.1, 1, lambda amps: amps * (8.882007 / amps) ** 0.1),
    ],
)
def test_physical_severity_equals_pvlib_with_that_parameter(mechanism, severity, column, changed):
    module = module_parameters(CS6P)[0]
    calibrator = Calibrator(FULL, FULL.cell_parameters(module)[0])
    worse = module.copy()
    worse[column] = changed(module[column])
    healthy_w, worse_w = (pvlib.pvsystem.singlediode(*values)["p_mp"] for values in (module, worse))
    damage, _ = calibrator.calibrate([step(mechanism, 1, 0, severity)])
    assert calibrator.loss(damage) == pytest.approx(1 - worse_w / healthy_w, abs=5e-5)
