"""Payouts after an event, against cases worked out on paper."""

import pytest
from pytest import approx

import simulator
from tests import plants
from tests.study.recoveries.claim_plants import account_of, by_year, simulation_of, write

GLASS = {"type": "glass_breakage", "modules": 20, "loss_pct": 50}
"""3,000 to mend, and a tenth of the plant's power."""
MENDED = GLASS | {"mended_after_days": 100}


def hail(*defects, **keys):
    return {"events": [{"name": "Hail", "year": 4, "defects": list(defects)}]} | keys


def policy(**terms):
    return {"finance": {"insurance": terms}}


@pytest.mark.parametrize(
    ("terms", "paid"),
    [
        ({}, {4: 3000}),
        ({"deductible": 500}, {4: 2500}),
        ({"deductible": 500, "limit": 2000}, {4: 2000}),
        ({"deductible": 3500}, {}),
    ],
)
def test_deductible_and_limit(tmp_path, terms, paid):
    amounts = account_of(tmp_path, hail(MENDED), **policy(**terms)).amounts
    assert by_year(amounts.repairs) == {4: 3000}
    assert by_year(amounts.insurance_income) == paid


def test_each_coming_has_its_own_deductible(tmp_path):
    simulation = simulation_of(tmp_path, hail(MENDED), **policy(deductible=500))
    amounts = simulation.account(simulation.place("case", event_years=[[2, 7]])).amounts
    assert by_year(amounts.insurance_income) == {2: 2500, 7: 2500}


def test_work_in_two_years_shares_one_deductible_and_limit(tmp_path):
    diodes = {"type": "diode_short", "modules": 10}
    case = hail(MENDED, diodes, measures=[{"year": 5, "defect": "diode_short", "replace": True}])
    amounts = account_of(tmp_path, case, **policy(deductible=500, limit=3200)).amounts
    assert by_year(amounts.insurance_income) == {4: 2500, 5: 700}


def test_cracks_and_ordinary_faults_are_not_covered(tmp_path):
    cracks = {"type": "crack_multiple", "modules": 10, "loss_pct": 5, "mended_after_days": 100}
    case = hail(MENDED, cracks, defects=[MENDED | {"name": "by itself"}])
    account = account_of(tmp_path, case, **policy())
    assert by_year(account.amounts.insurance_income) == {4: 3000}
    assert account.statement().insurance_claims[0].not_covered == ("crack_multiple",)
    covered = account_of(tmp_path, hail(cracks | {"insurance_cover": True}), **policy())
    assert by_year(covered.amounts.insurance_income) == {4: 1500}


def test_what_is_not_mended_is_not_paid(tmp_path):
    account = account_of(tmp_path, hail(GLASS), **policy(deductible=500, lost_revenue=True))
    assert not account.amounts.insurance_income.any()
    (claim,) = account.statement().insurance_claims
    assert (claim.event, claim.year, claim.paid) == ("Hail", 4, 0)
    assert (claim.unmended, claim.paid_if_mended) == (3000, 2500)


def test_the_insurer_pays_only_what_the_maker_does_not(tmp_path):
    case = hail(MENDED | {"warranty_cover": True})
    amounts = account_of(tmp_path, case, repair={"warranty_until_year": 5}, **policy()).amounts
    assert by_year(amounts.warranty_income) == {4: 2000}
    assert by_year(amounts.insurance_income) == {4: 1000}


@pytest.mark.parametrize(
    ("case", "terms", "days"),
    [
        (hail(MENDED), {}, {4: 70}),
        (hail(MENDED), {"waiting_days": 120}, {}),
        (hail(MENDED), {"waiting_days": 0, "indemnity_days": 60}, {4: 60}),
        (hail(GLASS | {"mended_after_days": 500}), {}, {4: 335, 5: 30}),
        (
            hail(GLASS, measures=[{"year": 5, "defect": "glass_breakage", "replace": True}]),
            {},
            {4: 335},
        ),
        (hail(MENDED, defects=[{"type": "inverter_offline", "inverters": 2}]), {}, {}),
    ],
)
def test_lost_revenue_is_paid_from_the_waiting_time_until_mended(tmp_path, case, terms, days):
    terms = {"deductible": 1e6, "lost_revenue": True} | terms
    simulation = simulation_of(tmp_path, case, **policy(**terms))
    revenue = 0.1 * simulation.lifetime.healthy_kw[0] @ simulation.plant.weight_h
    paid = simulation.account(simulation.damages["case"]).amounts.insurance_income
    assert by_year(paid) == approx({year: revenue / 10 * n / 365 for year, n in days.items()})


def test_a_run_shows_the_loss_before_and_after_recoveries(tmp_path):
    money = {"inflation_pct": 2, "tax": {"rate_pct": 25, "losses": "refunded"}}

    def run(finance):
        path = write(tmp_path, hail(MENDED), finance=money | finance)
        return plants.data(simulator.run(path))["cases"]["case"]

    bare, insured = run({}), run({"insurance": {"deductible": 500}})
    assert insured["cash_flows"][4]["insurance_income"] == approx(2500 * 1.02**4)
    assert insured["npv_of_insurance"] == approx(0.75 * 2500 * (1.02 / 1.08) ** 4)
    assert insured["npv_loss_before_recoveries"] == approx(bare["npv_loss"])
    assert insured["warranty_claim"]["modules"] == insured["warranty_claim"]["value"] == 0


def test_a_run_says_why_nothing_is_paid_and_what_to_add(tmp_path):
    result = simulator.run(write(tmp_path, hail(GLASS), **policy(deductible=500)))
    (warning,) = (text for text in plants.data(result)["warnings"] if "insurer" in text)
    assert "cost 3,000 USD, of which the policy would pay 2,500" in warning
    assert "`repaired_after_days`" in warning
    case = plants.data(result)["cases"]["case"]
    assert case["verdict"]["npv_gain"] == approx(case["npv_loss"] - 500 / 1.08**4)


def test_risk_says_which_case_is_never_paid(tmp_path):
    cases = {"left": hail(GLASS), "mended": hail(MENDED)}
    path = write(tmp_path, [], cases=cases, years=4, **policy())
    warnings = plants.data(simulator.risk(path, runs=4, workers=1))["warnings"]
    assert ["'left'" in text for text in warnings if "insurer" in text] == [True]


def test_days_without_cover_for_lost_revenue_are_refused(tmp_path):
    with pytest.raises(simulator.InputError, match="Add `lost_revenue: true`"):
        simulator.load(write(tmp_path, [], **policy(waiting_days=10)))
