"""The circuit model, from scenario files."""

import numpy as np
import pytest

import simulator
from simulator.production.lifetime import Lifetime
from simulator.study.simulation import simulate
from tests import plants
from tests.plants import CS3U, INVERTER, array


def defect(kind, modules, placement="spread", **keys):
    return [{"type": kind, "modules": modules, "placement": placement, **keys}]


def stc_loss_pct(years, case, year=1):
    return 100 * (1 - years.stc_power_kw[case, year] / years.stc_power_kw["healthy", year])


# Plant loss at STC, from ngspice.
NGSPICE = {
    "one_diode": (defect("diode_short", 1), 0.377),
    "diodes_spread": (defect("diode_short", 12), 4.066),
    "diodes_clustered": (defect("diode_short", 12, "clustered"), 12.312),
    "cells": (defect("cell_failure", 7), 2.520),
    "delamination_20": (defect("delamination", 15, loss_pct=20), 11.913),
    "delamination_30": (defect("delamination", 15, loss_pct=30), 15.696),
    "delamination_clustered": (defect("delamination", 20, "clustered", loss_pct=30), 6.005),
    "ribbon": (defect("cell_ribbon", 20, loss_pct=20), 4.100),
}


@pytest.fixture(scope="module")
def reference():
    return plants.run({name: defects for name, (defects, _) in NGSPICE.items()})


@pytest.mark.parametrize("case", NGSPICE)
def test_reference_plant(reference, case):
    assert stc_loss_pct(reference.years, case) == pytest.approx(NGSPICE[case][1], abs=0.1)


def test_half_cut_reference_plant():
    half = array(module=CS3U, half_cut=True, modules_per_string=18, strings_per_mppt=4)
    years = plants.run({"cells": defect("cell_failure", 4)}, arrays=[half]).years
    assert stc_loss_pct(years, "cells") == pytest.approx(1.920, abs=0.1)


def test_series_resistance_costs_less_over_a_year_than_at_stc(reference):
    assert reference.years.loss_pct["ribbon", 1] == pytest.approx(2.7, abs=0.15)


def test_mismatch_factor_and_the_additive_figure(reference):
    years = reference.years.xs(1, level="year")
    assert years.mismatch_factor["delamination_clustered"] == pytest.approx(1, abs=0.005)
    assert years.mismatch_factor["delamination_30"] == pytest.approx(15.696 / 4.5, rel=0.03)
    assert years.additive_loss_kwh["delamination_30"] == pytest.approx(
        0.045 * years.energy_kwh["healthy"]
    )


def test_cpn_multiplies_by_the_circuits_loss(reference):
    lost_kwh = reference.years.loss_kwh["diodes_clustered", 1]
    cpn = plants.data(reference)["cases"]["diodes_clustered"]["cpn"]
    assert cpn["energy_lost_kwh"] == pytest.approx(lost_kwh * (8760 + 744 + 2 * 3) / 8760)


def test_curves(reference):
    healthy = reference.iv_curve("healthy", 1)
    assert healthy.voltage_v.iloc[-1] == pytest.approx(20 * 37.2, rel=1e-3)
    assert healthy.current_a.iloc[0] == pytest.approx(5 * 8.87, rel=1e-3)
    damaged = reference.iv_curve("diodes_clustered", 1)
    assert damaged.power_w.max() / healthy.power_w.max() == pytest.approx(0.87688, abs=1e-3)
    assert not reference.iv_curve("cells", 1, irradiance_w_m2=0).to_numpy().any()
    with pytest.raises(simulator.InputError, match="from 1 to 1"):
        reference.iv_curve("cells", 2)


def test_a_share_of_year_one_power_adds_to_ageing():
    cases = {"glass": defect("glass_breakage", 100, onset_year=11)}
    power = plants.run(cases, years=11, ageing={"rate_pct_per_year": 2}).years.stc_power_kw
    assert power["glass", 11] / power["healthy", 1] == pytest.approx(1 - 0.2 - 0.1, abs=2e-5)
    assert power["glass", 10] == power["healthy", 10]


HARD_CASES = {
    "peak_jumps": defect("delamination", 15, loss_pct=24),
    "leaves_window": defect("delamination", 25, loss_pct=45),
    "short_strings": defect("diode_short", 60),
    "shunts": defect("pid", 12, "clustered", loss_pct=25),
    "mixed": defect("hot_spot", 9, "random", loss_pct=30) + defect("cell_failure", 6),
}


@pytest.mark.parametrize(
    "changes",
    [
        {"inverter": INVERTER | {"ac_kw": 19, "max_current_a": 38}},
        {"inverter": "SMA_America__STP24000TL_US_10__480V_", "half_cut": True},
    ],
)
def test_yearly_energy_equals_the_hour_by_hour_path(changes):
    simulation = simulate(plants.load(HARD_CASES, arrays=[array(**changes)]))
    hourly = simulation.aged_at(0.5)
    hourly.arrays[0].every_hour = True
    for name, damage in simulation.damages.items():
        fast, slow = (life.output_kw(damage) for life in (simulation.lifetime, hourly))
        weights = simulation.plant.weight_h
        assert fast @ weights == pytest.approx(slow @ weights, rel=5e-4), name


def test_a_peak_jump_that_hides_between_the_first_nodes():
    """In year 30 the worst snail trails are bypassed, but only in the brightest hours."""
    simulation = simulate(simulator.load(plants.SCENARIOS / "thesis_1.yaml"))
    last = simulation.years[-1:], simulation.lifetime.ageing
    fast, slow = (Lifetime(simulation.hardware, "circuit", *last) for _ in range(2))
    slow.arrays[0].every_hour = True
    energies = [life.output_kw(simulation.damages["snail_trails"]).sum() for life in (fast, slow)]
    assert energies[0] == pytest.approx(energies[1], rel=5e-4)


def test_hour_by_hour_path_of_a_uniform_loss_equals_pvlibs_shorter_string():
    """Three bypassed modules in each string leave a healthy plant with strings of 17."""
    inverter = INVERTER | {"mppt_min_v": 480, "ac_kw": 18}
    plain = {"inverter": inverter, "losses": {"ohmic_pct": 0}}
    damaged = plants.run({"off": defect("module_offline", 15)}, arrays=[array(**plain)]).years
    shorter = plants.run(arrays=[array(modules_per_string=17, **plain)]).years
    assert damaged.energy_kwh["off", 1] == pytest.approx(shorter.energy_kwh.iloc[0], rel=2e-4)
    split = damaged.loc["off", 1]
    assert split.window_loss_kwh > 0.02 * split.loss_kwh
    assert split.hidden_by_clipping_kwh > 0.05 * split.loss_kwh
    assert abs(split.mismatch_loss_kwh) < 1e-4 * split.loss_kwh


@pytest.mark.parametrize("model", ["circuit", "additive"])
def test_dead_strings_and_dead_plants(model):
    cases = {
        "string": [{"type": "string_offline", "strings": 1}],
        "strings": [{"type": "string_offline", "strings": 5}],
        "offline": defect("module_offline", 100),
        "dark": defect("delamination", 100, loss_pct=100),
        "shorted": defect("diode_short", 100, substrings=3),
    }
    found = plants.data(plants.run(cases, model=model, years=2))["cases"]
    assert found["string"]["years"][1]["loss_pct"] == pytest.approx(20, abs=1e-3)
    for name in list(cases)[1:]:
        assert found[name]["years"][1]["energy_kwh"] == pytest.approx(0, abs=1e-2), name
        assert found[name]["payback_years"] is None
    assert found["strings"]["lcoe_real_per_kwh"] is None


def test_ageing_to_nothing_gives_no_nan():
    cases = {"late": defect("hot_spot", 3, onset_year=8)}
    years = plants.run(cases, years=8, ageing={"rate_pct_per_year": 20}).years
    assert years.energy_kwh["late", 8] == 0
    assert np.isfinite(years.energy_kwh).all()


def test_back_feed_blows_a_fuse_for_good():
    cases = {"short": defect("diode_short", {2: 10}, "clustered", substrings=3)}
    wide = array(strings_per_mppt=40)
    case = plants.data(plants.run(cases, arrays=[wide], years=3))["cases"]["short"]
    assert [year["blown_fuses"] for year in case["years"]] == [0, 1, 1]
    assert case["years"][2]["loss_pct"] == pytest.approx(100 / 40, abs=1e-3)
    assert [(f["kind"], f["first_year"]) for f in case["safety_flags"]] == [("blown_fuse", 2)]
    unfused = plants.run(cases, arrays=[wide | {"string_fuse_a": 500}], years=2).years
    assert unfused.loss_pct["short", 2] > 5


def test_an_open_diode_costs_nothing_alone_and_heats_a_weak_cell():
    weak = defect("hot_spot", 1, severity={"current_loss_pct": 60}, cells_per_module=1)
    exposed = [*weak, {"type": "diode_open", "same_modules_as": "hot_spot"}]
    cases = {"alone": defect("diode_open", 5), "weak": weak, "both": exposed}
    found = plants.data(plants.run(cases))["cases"]
    first = {name: case["years"][0] for name, case in found.items()}
    assert first["alone"]["loss_pct"] == pytest.approx(0, abs=1e-6)
    kinds = [[flag["kind"] for flag in found[name]["safety_flags"]] for name in cases]
    assert kinds[:2] == [["unsafe_defect"], ["hot_cell"]]
    assert kinds[2] == ["unprotected_cell", "hot_cell", "unsafe_defect"]
    # The diode lets 19 cells and its own drop reverse the weak one; without it, breakdown does.
    assert 40 < first["weak"]["peak_cell_heat_w"] < (19 * 0.62 + 0.5) * 8.3
    assert 13.5 * 7.5 < first["both"]["peak_cell_heat_w"] < 15 * 8.87


def test_a_loss_out_of_reach_is_reported():
    result = plants.run({"one": defect("hot_spot", 1, loss_pct=60, cells_per_module=1)})
    (warning,) = result.warnings
    assert "plant.yaml:" in warning and "60.0%" in warning and "mechanism" in warning


@pytest.mark.parametrize(
    "changes",
    [
        {"module_electronics": "optimisers"},
        {"module_electronics": "microinverters", "inverter": {"ac_kw": 0.3}},
    ],
)
def test_module_electronics_leave_only_the_modules_own_losses(changes):
    cases = {f"c{count}": defect("delamination", count, loss_pct=30) for count in (15, 100)}
    years = plants.run(cases, arrays=[array(**changes)]).years
    assert years.loss_kwh["c15", 1] == pytest.approx(0.15 * years.loss_kwh["c100", 1], rel=1e-6)
    assert years.mismatch_factor["c15", 1] == pytest.approx(1, abs=1e-4)
    assert stc_loss_pct(years, "c15") == pytest.approx(4.5, abs=1e-3)


def test_arrays_and_inputs_are_independent():
    shorted = defect("diode_short", 12, "clustered")
    alone = plants.run({"c": shorted}).years.loss_kwh["c", 1]
    arrays = [array(azimuth_deg=90), array(mppts_per_inverter=2, inverters=3)]
    places = [
        {"array": 2, "inverter": 3, "mppt": 2, "string": 4, "module": m} for m in range(1, 13)
    ]
    among = plants.run({"c": [{"type": "diode_short", "placement": places}]}, arrays=arrays)
    assert among.years.loss_kwh["c", 1] == pytest.approx(alone, rel=1e-6)


def test_a_physical_severity_gives_both_models_the_same_module():
    cases = {"ohms": defect("solder_bond", 100, severity={"added_resistance_ohm": 0.4})}
    losses = [
        stc_loss_pct(plants.run(cases, model=m).years, "ohms") for m in ("circuit", "additive")
    ]
    assert losses[0] == pytest.approx(losses[1], abs=1e-3)
    assert losses[0] == pytest.approx(100 * 0.4 * 8.25**2 / 249.8, abs=0.2)


def test_thin_film_is_pointed_to_the_additive_model():
    thin = [array(module="First_Solar__Inc__FS_4110_2", modules_per_string=10)]
    cases = {"c": defect("delamination", 5, loss_pct=10)}
    with pytest.raises(simulator.InputError, match=r"plant.yaml:\d+.*thin-film.*additive"):
        plants.run(cases, arrays=thin)
    assert plants.run(cases, arrays=thin, model="additive").years.loss_pct["c", 1] == pytest.approx(
        1
    )


@pytest.mark.parametrize("placement", ["spread", "clustered", "random"])
@pytest.mark.parametrize(("count", "loss_pct"), [({"modules_pct": 6}, 6), ({"modules": 30}, 4)])
def test_modules_that_go_offline_as_strings_are_whole_strings(placement, count, loss_pct):
    cases = {"c": [{"type": "string_offline", "placement": placement, **count}]}
    result = plants.run(cases, arrays=[array(inverters=10)], model="additive")
    assert result.years.loss_pct["c", 1] == pytest.approx(loss_pct)
    assert bool(result.warnings) == ("modules" in count)


@pytest.mark.parametrize("offline", [12, 20])
def test_offline_modules_do_not_short_their_input(offline):
    cases = {"c": defect("module_offline", offline, "clustered")}
    first = plants.run(cases, arrays=[array(strings_per_mppt=3)]).years.loc["c", 1]
    assert (first.loss_pct, first.blown_fuses) == (pytest.approx(100 / 3, abs=1e-3), 0)


@pytest.mark.parametrize("model", ["circuit", "additive"])
def test_cpn_counts_the_energy_of_the_array_that_is_hit(model):
    cases = {f"c{n}": [{"type": "string_offline", "strings": 1, "array": n}] for n in (1, 2)}
    arrays = [array(tilt_deg=90, azimuth_deg=90), array(module=CS3U)]
    for case in plants.data(plants.run(cases, arrays=arrays, model=model))["cases"].values():
        expected = case["years"][0]["loss_kwh"] * (8760 + 744 + 2) / 8760
        assert case["cpn"]["energy_lost_kwh"] == pytest.approx(expected)


def test_broken_glass_is_flagged_by_either_model_unless_marked_safe():
    cases = {
        "glass": defect("glass_breakage", 2),
        "safe": defect("glass_breakage", 2, unsafe=False),
    }
    found = plants.data(plants.run(cases, model="additive"))["cases"]
    assert [len(found[name]["safety_flags"]) for name in cases] == [1, 0]


def test_years_solved_apart_on_threads_equal_those_solved_together(monkeypatch):
    defects = [{"type": "hot_spot", "modules": {1: 3, 4: 9}, "placement": "random"}]
    together = plants.run({"case": defects}, years=6).years
    monkeypatch.setattr("simulator.production.wiring._PARTS_PER_CIRCUIT", 1)
    apart = plants.run({"case": defects}, years=6).years
    for column in ("loss_kwh", "own_loss_kwh", "peak_cell_heat_w"):
        assert apart[column].to_numpy() == pytest.approx(together[column].to_numpy(), rel=1e-9)
