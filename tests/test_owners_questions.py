"""Seven owners' questions, from `pvdefect init` to the answer, each against arithmetic by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import simulator
from simulator.cli.app import app
from simulator.report.formatting import plain
from tests import plants


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Runs a copy of an example, after any edits, and gives its cases and its findings."""
    monkeypatch.chdir(tmp_path)

    def ask(example, edits=None, warnings=()):
        assert CliRunner().invoke(app, ["init", "mine.yaml", "--example", example]).exit_code == 0
        text = Path("mine.yaml").read_text("utf-8")
        for old, new in (edits or {}).items():
            assert old in text
            text = text.replace(old, new)
        Path("mine.yaml").write_text(text, "utf-8")
        result = simulator.run("mine.yaml")
        data = plants.data(result)
        assert all(words in said for words, said in zip(warnings, data["warnings"], strict=True))
        return data["cases"], " ".join(map(plain, result._document.findings))

    return ask


def yearly(case, key, table="years"):
    return pd.DataFrame(case[table]).set_index("year")[key]


def today(amounts, rate_pct, current_year=1, inflation_pct=2):
    """The present value of amounts that rise with inflation and fall due at their years' ends."""
    amounts = pd.Series(amounts).loc[current_year:]
    ratio = (100 + inflation_pct) / (100 + rate_pct)
    return (amounts * ratio ** (amounts.index - current_year + 1)).sum()


def test_the_maker_pays_its_share_of_the_modules_whose_glass_breaks(ask):
    cases, said = ask("breaking_glass")
    glass, broken = cases["breaking_glass"], pd.Series(0.02 * 1800, range(3, 31))
    assert glass["npv_of_warranty"] == pytest.approx(today(broken.loc[:12] * 150 * 0.8, 7, 3))
    work = today(broken * (150 + 20 + 60) + 800, 7, 3)
    assert work < glass["npv_loss_before_recoveries"] < 1.01 * work
    assert "The claim is for 360 replaced modules." in said
    assert "Isolate 1,008 modules (broken glass)" in said and "until the repair" in said


def test_the_first_page_says_why_a_claim_is_refused_or_in_doubt(ask):
    edits = {"warranty_cover: true": "", "lid_pct: 0.6": "lid_pct: 1.5", "bifacial:": "#"}
    cases, said = ask("breaking_glass", edits)
    assert cases["breaking_glass"]["npv_of_warranty"] == 0
    assert "not to answer for broken glass, unless the defect says `warranty_cover: true`" in said
    assert "Even without defects the plant starts below its power warranty" in said


def test_pid_boxes_beat_new_modules(ask):
    cases, said = ask("pid_boxes")
    for option, cost in {"pid_boxes": 6400, "new_modules": 360 * (110 + 10 + 55 / 2)}.items():
        won = yearly(cases["left_alone"], "loss_kwh") - yearly(cases[option], "loss_kwh")
        gain = today(won * 0.09, 7, 7) - today({7: cost}, 7, 7)
        assert cases[option]["npv_gain"] == pytest.approx(gain)
    assert 'What to do: Take the option "pid_boxes". That gains' in said


def test_the_insurer_pays_for_hail_less_the_deductible(ask):
    cases, said = ask("hail")
    (claim,) = cases["hail"]["insurance_claims"]
    assert claim["repairs"] == pytest.approx(250 * (130 + 15 + 55))
    paid = 50_000 + claim["lost_revenue"] - 25_000
    assert cases["hail"]["npv_of_insurance"] == pytest.approx(today({6: paid}, 7))
    assert "with a deductible of 25,000. The policy does not cover branching cracks." in said
    assert "taken to come in year 6, though its chance is 2 % a year" in said


def test_repowering_after_the_tariff_earns_the_market_price_and_ends_the_hazard(ask):
    cases, said = ask("tariff_ends")
    more = yearly(cases["repowered"], "energy_kwh") - yearly(cases["as_it_is"], "energy_kwh")
    gain = today(more.loc[21:] * 0.05, 5, 16) - today({21: 290_000}, 5, 16)
    assert cases["repowered"]["npv_gain"] == pytest.approx(gain)
    assert cases["repaired"]["measures"]["cost"] == 198 * (70 + 10 + 30) + 40 * (10 + 30) + 500
    assert "From year 14 until year 21" in cases["repowered"]["safety_flags"][0]["message"]
    # Repowering loses more NPV than the faults do, but is an answer and not the trouble.
    assert cases["repowered"]["rank"] == 1 and said.startswith('The case "as_it_is" takes')
    assert "198 modules (cracked backsheets) now, for safety" in said
    assert "The recommendation adds the work that safety needs." in said
    assert "under contract" not in said


def test_repowering_within_the_tariff_is_questioned(ask):
    _, said = ask(
        "tariff_ends", {"year: 21": "year: 17", "years: 35": "years: 20\nmodel: additive"}
    )
    assert 'From year 17, "repowered" sells more under contract than the healthy plant' in said


def test_a_buyer_takes_off_the_missing_power_and_its_mismatch(ask):
    cases, said = ask("purchase")
    flashed, power_w = (
        cases["as_flashed"],
        np.loadtxt("purchase.csv", delimiter=",", skiprows=2, usecols=1),
    )
    # Quality and light-induced losses, and then eight years of ageing.
    healthy_w = 249.83 * 0.992 * 0.985 * (1 - 8 * 0.005)
    year_9 = {
        key: yearly(flashed, key)[9] for key in ("energy_kwh", "loss_kwh", "additive_loss_kwh")
    }
    share = year_9["additive_loss_kwh"] / (year_9["energy_kwh"] + year_9["loss_kwh"])
    assert share == pytest.approx(1 - power_w.mean() / healthy_w, rel=0.05)
    assert flashed["npv_loss"] == pytest.approx(today(yearly(flashed, "loss_kwh") * 0.09, 7, 9))
    assert flashed["npv_loss"] > flashed["additive_npv_loss"]
    assert "excludes uncertainty in the sample, the laboratory," in said


def test_the_covenant_is_breached_when_cash_falls_below_its_share_of_the_healthy_plants(ask):
    cases, said = ask("covenant", warnings=["cash to equity is negative"])
    years = np.arange(1, 19)
    costs = (17 * 5000 * 0.400158 + 0.004 * 2_400_000) * 1.025**years
    healthy, corroded = (
        yearly(cases[name], "energy_kwh").loc[:18] * 0.068 * 1.01 ** (years - 1) - costs
        for name in ("healthy", "corrosion")
    )
    payments = healthy / 1.3
    loan = yearly(cases["corrosion"], "debt_balance", "cash_flows")[0]
    assert loan == pytest.approx(today(payments, 6, inflation_pct=0))
    breach = years[corroded / payments < 1.15][0]
    assert cases["corrosion"]["covenant_breach_year"] == breach
    assert f"covenant is first breached in year {breach}." in said
    assert "That puts no price on the covenant." in said


def test_one_diode_at_home_is_not_worth_the_call_out(ask):
    cases, said = ask("home", warnings=["cannot tell"])
    third_of_a_module = yearly(cases["healthy"], "energy_kwh") / 15 / 3
    lost = today(third_of_a_module * (0.35 * 0.16 + 0.65 * 0.05), 5, 6)
    assert cases["failed_diode"]["npv_loss"] == pytest.approx(lost, rel=0.02)
    cost = today({6: 200 + 90 + 15}, 5, 6)
    assert f"Leave the shorted diodes: repairing at once would take about {cost:.0f} USD" in said


def test_an_acquisition_is_worth_less_than_its_price_as_found(ask):
    cases, said = ask("acquisition")
    found = cases["as_found"]
    # The readings were made 2.5 % below this case, with some noise.
    assert found["metered"]["unexplained_pct"] == pytest.approx(2.5, abs=0.3)
    assert found["asset_value"] < 1_200_000 < cases["healthy"]["asset_value"]
    assert found["irr_nominal_pct"] < 7 < cases["healthy"]["irr_nominal_pct"]
    assert "below the purchase price" in said


def test_a_lenders_reserve_carries_a_summers_outage(ask):
    cases, said = ask("lender")
    flows = pd.DataFrame(cases["summer_outage"]["cash_flows"]).set_index("year")
    assert flows.debt_reserve[12] == pytest.approx(25_901 - (1 - flows.dscr[12]) * 51_802, abs=1)
    assert flows.debt_reserve[13] == pytest.approx(25_901, abs=1)
    assert "no headroom" in said
