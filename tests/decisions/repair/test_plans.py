"""What a plan does, and what it must never do."""

import numpy as np
import pytest

from simulator.decisions.repair.study import plan_repairs
from simulator.decisions.run import run_study
from simulator.defects.damage import Damage
from tests.decisions.repair.exhaustive import paying
from tests.decisions.repair.plants import (
    FINANCE,
    FREE,
    RUINOUS,
    at,
    plan_of,
    simulation_of,
    work_of,
)

MIXED = [
    {"type": "delamination", "modules": {2: 2, 4: 3}},
    {"type": "diode_short", "modules": 1, "onset_year": 3},
    {"type": "string_offline", "strings": 1, "onset_year": 5},
]
FOUR_STRINGS = {"strings_per_mppt": 2, "inverters": 2}
NO_AGEING = {"ageing": 0, "model": "additive"}
REAL = 1.02 / 1.08


def module_value(simulation):
    """A year of one healthy module."""
    output = simulation.lifetime.healthy_kw[0] @ simulation.plant.weight_h
    return output * FINANCE["price_per_kwh"] / simulation.hardware.layout.modules


@pytest.mark.parametrize("model", ["circuit", "additive"])
def test_free_repairs_are_made_as_each_fault_appears_and_win_back_all(tmp_path, model):
    simulation = simulation_of(tmp_path, MIXED, FOUR_STRINGS, repair=FREE, model=model)
    plan = plan_of(simulation)
    assert work_of(plan) == [
        ("delamination", "replace_module", 2, 2),
        ("diode_short", "replace_module", 1, 3),
        ("delamination", "replace_module", 1, 4),
        ("string_offline", "reconnect_string", 6, 5),
    ]
    case = run_study(simulation).cases["case"]
    assert plan.plan_npv_gain == pytest.approx(case.npv_loss)
    assert plan.work_order["cpn"].sum() == pytest.approx(case.cpn.total)


def test_ruinous_repairs_are_never_made(tmp_path):
    repair = RUINOUS | {"diode_cost": 0, "connector_cost": 0, "hours_to_move": 1}
    plan = plan_of(simulation_of(tmp_path, MIXED, FOUR_STRINGS, repair=repair))
    assert plan.actions["fix_year"].isna().all()
    assert (plan.plan_npv_gain, plan.cost, plan.actions["modules"].sum()) == (0, 0, 10)


def test_the_gain_has_its_closed_form_with_the_past_sunk(tmp_path):
    defects = [{"type": "module_offline", "modules": 2, "onset_year": 2}]
    repair = {"module_cost": 100, "call_out_cost": 40, "shutdown_hours": 10}
    repair |= {"warranty_until_year": 4, "warranty_cover_pct": 75}
    simulation = simulation_of(tmp_path, defects, repair=repair, current_year=4, **NO_AGEING)
    plan, yearly = plan_of(simulation), module_value(simulation)
    cost = 2 * (25 + 25 + 30) + 40
    shutdown = 2 * 6 * yearly * 10 / simulation.plant.weight_h.sum()
    gain = 2 * yearly * (REAL + REAL**2 + REAL**3) - (cost + shutdown) * REAL
    assert work_of(plan) == [("module_offline", "replace_module", 2, 4)]
    assert (plan.cost, plan.plan_npv_gain) == pytest.approx((cost, gain))
    assert plan.years.index.tolist() == [4, 5, 6]
    assert plan.years["cumulative_npv_gain"].iloc[-1] == pytest.approx(gain)
    assert plan.years["repair_cost"].tolist() == pytest.approx([cost * 1.02, 0, 0])


def test_a_new_module_sheds_all_its_faults_but_not_those_still_to_come(tmp_path):
    defects = [
        {"type": "delamination", "modules": 1},
        {"type": "cell_ribbon", "same_modules_as": "delamination"},
        {"type": "cell_failure", "same_modules_as": "delamination", "onset_year": 4},
    ]
    assert work_of(plan_of(simulation_of(tmp_path, defects, repair=FREE))) == [
        ("delamination + cell_ribbon", "replace_module", 1, 1),
        ("cell_failure", "replace_module", 1, 4),
    ]


def test_a_diode_or_a_connector_is_mended_where_it_has_a_price(tmp_path):
    defects = [
        {"type": "diode_short", "substrings": 2, "modules": 1},
        {"type": "module_offline", "modules": 1},
    ]
    plan = plan_of(simulation_of(tmp_path, defects, repair={"diode_cost": 4, "connector_cost": 7}))
    costs = dict(zip(plan.actions["action"], plan.actions["cost"], strict=True))
    assert costs == {"replace_diode": 30 + 2 * 4, "reconnect_module": 30 + 7}


def test_money_for_one_of_three_weak_modules_in_a_string_is_not_spent(tmp_path):
    defects = [{"type": "delamination", "loss_pct": 20, "modules": 3, "placement": "clustered"}]
    array = {"modules_per_string": 20, "strings_per_mppt": 1}
    for budget, year in ((250, None), (650, 1)):
        plan = plan_of(simulation_of(tmp_path, defects, array, repair={"budget": budget}))
        assert [action[2:] for action in work_of(plan)] == [(3, year)]


def test_a_budget_is_filled_among_many_equal_faults(tmp_path):
    defects = [{"type": "module_offline", "modules": 30}]
    repair = {"budget": 100 + 17.5 * 207.5, "call_out_cost": 100}
    simulation = simulation_of(tmp_path, defects, {"inverters": 15}, repair=repair, **NO_AGEING)
    assert [action[2:] for action in work_of(plan_of(simulation))] == [(17, 1), (13, None)]


def test_a_budget_for_one_job_goes_to_the_most_gain_and_not_the_best_yield(tmp_path):
    # A module earns about 370, and costs 130. A diode brings back a third of that for 34, which is
    # the better yield, but leaves too little for a module.
    defects = [
        {"type": "module_offline", "placement": at(*((string, 1) for string in range(1, 14)))},
        {"type": "diode_short", "placement": at((14, 1))},
    ]
    array = {"strings_per_mppt": 1, "inverters": 14}
    repair = {"diode_cost": 4, "module_cost": 75, "budget": 130}
    plan = plan_of(simulation_of(tmp_path, defects, array, repair=repair, model="additive"))
    assert not plan.is_exact
    assert work_of(plan)[0] == ("module_offline", "replace_module", 1, 1)


def test_weak_modules_are_gathered_into_one_string(tmp_path):
    defects = [{"type": "delamination", "loss_pct": 20, "modules": 4, "onset_year": 2}]
    array = {"modules_per_string": 12, "strings_per_mppt": 1, "inverters": 4}
    repair = {"module_cost": 1e4, "hours_to_move": 1}
    simulation = simulation_of(tmp_path, defects, array, repair=repair)
    plan, damage = plan_of(simulation), simulation.damages["case"]
    assert work_of(plan) == [("delamination", "regroup", 3, 2), ("delamination", "leave", 1, None)]
    gathered = Damage(damage.faults, damage.hits._replace(module=np.arange(4)))
    costs = np.array([0, 3 * 15.0, 0, 0, 0, 0])
    npv = simulation.appraise(simulation.lifetime.output_kw(gathered), paying(costs)).npv
    assert plan.npv_with_plan == pytest.approx(npv)
    assert plan.actions["npv_gain"].iloc[0] == pytest.approx(plan.plan_npv_gain)
    swaps = plan.work_order.iloc[:3]
    assert swaps["inverter"].tolist() == [2, 3, 4]
    assert [(to["inverter"], to["module"]) for to in swaps["move_to"]] == [(1, 2), (1, 3), (1, 4)]


def test_safety_comes_first_whatever_the_cost_and_the_budget(tmp_path):
    defects = [
        {"type": "module_offline", "modules": 1},
        {"type": "glass_breakage", "modules": 1, "onset_year": 4},
        {"type": "diode_open", "modules": 1, "onset_year": 1},
        {"type": "hot_spot", "modules": 1, "onset_year": 5, "unsafe": True},
    ]
    repair = {"module_cost": 1e8, "budget": 10}
    array = {"modules_per_string": 20, "strings_per_mppt": 1, "inverters": 4}
    study = plan_repairs(simulation_of(tmp_path, defects, array, repair=repair, current_year=2))
    plan = study.cases["case"]
    assert work_of(plan) == [
        ("diode_open", "isolate_module", 1, 2),
        ("glass_breakage", "isolate_module", 1, 4),
        ("hot_spot", "isolate_module", 1, 5),
        ("module_offline", "leave", 1, None),
    ]
    assert plan.plan_npv_gain < 0
    assert plan.safety_cost == plan.cost
    assert any("over the budget" in warning.message for warning in study.warnings)


def test_what_blows_a_fuse_is_a_safety_fault(tmp_path):
    shorted = {"type": "diode_short", "substrings": 3}
    defects = [
        shorted | {"onset_year": 3, "placement": at((2, 1), (2, 2), (2, 3))},
        {"type": "cell_ribbon", "placement": at((2, 4))},
    ]
    simulation = simulation_of(tmp_path, defects, {"strings_per_mppt": 30}, repair=RUINOUS)
    assert [flag.kind for flag in run_study(simulation).cases["case"].safety] == ["blown_fuse"]
    plan = plan_of(simulation)
    assert work_of(plan) == [
        ("diode_short", "replace_module", 3, 3),
        ("cell_ribbon", "leave", 1, None),
    ]
    assert "fuse" in plan.actions["safety"].iloc[0]


def test_a_policy_mends_only_what_it_has_found_and_pays_for_each_round(tmp_path):
    defects = [
        {"type": "module_offline", "modules": 1, "onset_year": 2},
        {"type": "glass_breakage", "loss_pct": 0, "modules": 1, "onset_year": 2},
    ]
    repair = FREE | {"inspect_every_years": [2], "inspection_cost": {"infrared": 1, "visual": 2}}
    simulation = simulation_of(tmp_path, defects, repair=repair, **NO_AGEING)
    plan = plan_of(simulation)
    policies, rounds = plan.policies.set_index("method"), 12 * (REAL**3 + REAL**5)
    regained = module_value(simulation) * sum(REAL**year for year in range(3, 7))
    assert policies.loc["none", "npv"] == pytest.approx(plan.npv_without_plan)
    assert policies.loc["infrared", "npv_gain"] == pytest.approx(regained - rounds)
    assert policies.loc["visual", "npv_gain"] == pytest.approx(-2 * rounds)
    shown = policies.loc[["none", "visual", "infrared"]]
    assert shown["modules_missed"].tolist() == [2, 1, 0]
    assert shown["unsafe_module_years"].tolist() == [5, 1, 1]


def test_a_budget_puts_off_no_work_that_an_earlier_visit_could_do(tmp_path):
    scattered = {"modules": 10, "onset_year": 8, "placement": "random"}
    defects = [
        {"type": "diode_short"} | scattered,
        {"type": "hot_spot", "unsafe": False} | scattered,
        {"type": "string_offline", "strings": 1, "onset_year": 12},
    ]
    array = {"modules_per_string": 20, "strings_per_mppt": 5, "inverters": 4}
    repair = FREE | {"module_cost": 110, "diode_cost": 20, "call_out_cost": 200, "budget": 1500}
    keys = {"years": 25, "current_year": 8, "finance": FINANCE | {"price_per_kwh": 0.1}}
    plan = plan_of(simulation_of(tmp_path, defects, array, repair=repair, **keys))
    assert plan.cost <= 1500 and plan.visit_years == [8, 12]
    assert plan.actions.defect[plan.actions.fix_year == 12].tolist() == ["string_offline"]
