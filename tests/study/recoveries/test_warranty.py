"""Claims on the maker, against cases worked out on paper."""

import pytest
from pytest import approx

import simulator
from simulator.defects.damage import NO_DAMAGE
from tests import plants
from tests.study.recoveries.claim_plants import (
    ARRAY,
    RATED_W,
    account_of,
    by_year,
    simulation_of,
    write,
)

PID = {"type": "pid", "modules": 10, "onset_year": 2, "rate_pct_per_year": 4, "max_loss_pct": 20}
"""It leaves 96, 92, 88, 84 and 80 % in years 2 to 6, when the line is at 96, 95, 94, 93 and 92."""
REFUND = {"remedy": "refund"}


def replaced_in(year, defect=PID):
    return {"defects": [defect], "measures": [{"year": year, "defect": "pid", "replace": True}]}


@pytest.mark.parametrize(
    ("loss_pct", "uncertainty_pct", "modules"),
    # 97 / (1 + 1.65 / 2 * 0.03) is 94.657.
    [(5.3, 3, 0), (5.4, 3, 10), (5.4, None, 10), (5.3, None, 0), (3, 0, 0), (3.1, 0, 10)],
)
def test_the_laboratory_s_doubt_counts_for_the_maker(tmp_path, loss_pct, uncertainty_pct, modules):
    weak = {"type": "delamination", "modules": 10, "loss_pct": loss_pct}
    claim = account_of(
        tmp_path, [weak], warranty={"test_uncertainty_pct": uncertainty_pct}
    ).warranty_claim()
    assert (claim.modules, claim.value, claim.paid) == (modules, 100 * modules, 0)


def test_a_healthy_plant_claims_only_if_it_ages_past_its_warranty(tmp_path):
    simulation = simulation_of(tmp_path, [], warranty=REFUND)
    within = simulation.account(NO_DAMAGE, life=simulation.aged_at(1.4)).warranty_claim()
    assert (within.modules, within.value, within.first_year) == (0, 0, None)
    # At 2 % a year, year 7 has 88 % against 91, and year 8 has 86 against 90.
    beyond = simulation.account(NO_DAMAGE, life=simulation.aged_at(2)).warranty_claim()
    assert (beyond.modules, beyond.first_year, beyond.paid) == (100, 7, approx(400))
    assert beyond.value == approx(100 * 0.04 * 100)


def test_initial_losses_count(tmp_path):
    weak = [{"type": "delamination", "modules": 10, "loss_pct": 4}]
    lid = ARRAY | {"losses": {"lid_pct": 2, "quality_pct": 0}}
    claim = account_of(tmp_path, weak, arrays=[lid]).warranty_claim()
    assert claim.short_w == approx(10 * RATED_W * (0.97 - 0.96 * 0.98))


def test_only_the_module_s_own_covered_faults_are_claimed(tmp_path):
    broken = {"type": "glass_breakage", "modules": 4, "loss_pct": 30}
    case = {
        "defects": [
            {"type": "string_offline", "strings": 1},
            {"type": "inverter_offline", "inverters": 1},
            broken,
            broken | {"name": "by itself", "modules": 3, "warranty_cover": True},
        ],
        "events": [{"year": 2, "defects": [{"type": "diode_short", "modules": 20}]}],
    }
    assert account_of(tmp_path, case).warranty_claim().modules == 3


def test_each_watt_is_refunded_once_and_the_module_stays(tmp_path):
    account = account_of(tmp_path, [PID], warranty=REFUND | {"recovered_pct": 50})
    # Short by 3, 6, 9 and 12 points in years 3 to 6, and then by less as the line falls.
    assert by_year(account.amounts.warranty_income) == approx(dict.fromkeys(range(3, 7), 15))
    claim = account.warranty_claim()
    assert (claim.modules, claim.first_year) == (10, 3)
    assert (claim.short_w, claim.value, claim.paid) == approx((1.2 * RATED_W, 120, 60))
    assert not account.amounts.repairs.any()


@pytest.mark.parametrize(
    ("year", "warranty", "repair", "paid"),
    [
        (5, {}, {}, 0),  # released keys alone make no claim
        (5, {"remedy": "module"}, {}, 1000),
        (5, {"test_uncertainty_pct": 3}, {}, 1000),
        (5, {"remedy": "module_and_labour"}, {}, 1500),
        (5, {"recovered_pct": 40}, {}, 400),
        (2, {"remedy": "module"}, {}, 0),  # it still passes
        (9, {"remedy": "module"}, {}, 0),  # the warranty has ended
        (2, {"remedy": "module"}, {"warranty_until_year": 5, "warranty_cover_pct": 60}, 600),
        (5, {"remedy": "module"}, {"warranty_until_year": 5, "warranty_cover_pct": 60}, 1000),
        (5, {}, {"warranty_until_year": 5, "warranty_cover_pct": 60}, 600),
    ],
)
def test_a_new_module_is_paid_for_under_the_better_warranty(tmp_path, year, warranty, repair, paid):
    account = account_of(tmp_path, replaced_in(year), warranty=warranty, repair=repair)
    assert by_year(account.amounts.repairs) == {year: 1500}
    assert by_year(account.amounts.warranty_income) == approx({year: paid} if paid else {})
    assert account.warranty_claim().modules == (10 if paid or year > 2 else 0)


def test_earlier_refunds_come_off_a_new_module(tmp_path):
    account = account_of(
        tmp_path, replaced_in(5), warranty=REFUND, repair={"warranty_until_year": 5}
    )
    assert by_year(account.amounts.warranty_income) == approx({3: 30, 4: 30, 5: 940})
    claim = account.warranty_claim()
    assert (claim.modules, claim.value, claim.paid) == approx((10, 1000, 1000))


def test_glass_that_keeps_breaking_is_claimed_while_the_product_warranty_lasts(tmp_path):
    glass = {"type": "glass_breakage", "arrival": 2, "mended_after_days": 20, "loss_pct": 1}
    keys = {"repair": {"warranty_until_year": 3}, "warranty": {"recovered_pct": 75}}
    assert not account_of(tmp_path, [glass], **keys).amounts.warranty_income.any()
    account = account_of(tmp_path, [glass | {"warranty_cover": True}], **keys)
    assert account.amounts.repairs == approx([300] * 10)
    assert by_year(account.amounts.warranty_income) == approx({1: 150, 2: 150, 3: 150})
    assert account.warranty_claim().modules == 6


def test_a_fault_that_recurs_is_claimed_while_the_laboratory_fails_it(tmp_path):
    weak = {"type": "delamination", "arrival": 2, "mended_after_days": 20, "loss_pct": 8}
    account = account_of(tmp_path, [weak], warranty={"remedy": "module"})
    # 92 % passes as 94.3, which is below the line until year 3.
    assert by_year(account.amounts.warranty_income) == approx({1: 200, 2: 200, 3: 200})


def test_a_running_plant_claims_from_now_on(tmp_path):
    account = account_of(tmp_path, [PID], warranty=REFUND, current_year=7)
    assert by_year(account.amounts.warranty_income) == approx({7: 110})


def test_new_modules_bring_a_new_warranty(tmp_path):
    repower = {"year": 5, "arrays": [{"module": ARRAY["module"]}]}
    claim = account_of(tmp_path, {"measures": [repower]}, ageing=2.5).warranty_claim()
    # 90 % against 93 in their own fifth year; the old ones left with 92.5 against 94.
    assert (claim.modules, claim.first_year) == (100, 9)


def test_a_run_s_verdict_counts_the_maker_s_module(tmp_path):
    def verdict(remedy):
        path = write(tmp_path, [PID], warranty={"remedy": remedy})
        return plants.data(simulator.run(path))["cases"]["case"]["verdict"]

    assert verdict(None)["action"] == "leave"
    assert verdict("module_and_labour")["year"] == 3


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_dead_equipment_does_not_lower_the_modules_power(tmp_path, model):
    weak = {"type": "delamination", "modules": 20, "loss_pct": 10, "placement": "random"}
    cases = {"weak": [weak], "both": [weak, {"type": "inverter_offline", "inverters": 1}]}
    result = simulator.run(write(tmp_path, [], cases=cases, model=model, years=2))
    power = result.years.power_pct_of_nameplate
    assert power["both"].tolist() == approx(power["weak"].tolist())
    assert result.years.stc_power_kw["both", 1] < 0.51 * result.years.stc_power_kw["healthy", 1]
