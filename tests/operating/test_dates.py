"""Real dates: the stub, days within a year, calendar years, and what is refused."""

from datetime import date, timedelta

import pytest
from openpyxl import Workbook
from pytest import approx

import simulator
from simulator.timeline import DatedYear, Timeline, anniversary
from tests.operating.plants import ARRAY, LOAN, cases, column, out, run, scenario
from tests.plants import assert_same
from tests.report.live.libreoffice import recalculated

RICH = {
    "inflation_pct": 2,
    "purchase_price": 650_000,
    "tax": {"rate_pct": 25, "step_up": True, "depreciation_years": 8},
    "debt": LOAN | {"reserve_months": 6},
    "replacements": [{"year": 14, "cost": 30_000}],
}
PID = {"pid": [{"type": "pid", "modules": 200, "onset_year": 9}]}
SUN = [200, 170, 155, 115, 85, 65, 75, 100, 130, 165, 185, 205]
SOUTH = {
    "site": {"latitude_deg": -34, "longitude_deg": 151},
    "weather": {"ghi_kwh_m2": SUN, "temp_air_c": [18] * 12},
}


def by_month(case, year, key="loss_kwh"):
    found = dict.fromkeys(range(1, 13), 0.0)
    for month in case["months"]:
        if month["start"].startswith(str(year)):
            found[int(month["start"][5:7])] += month[key]
    return found


def undated(value):
    if isinstance(value, dict):
        return {k: undated(v) for k, v in value.items() if k not in ("start", "end", "months")}
    return list(map(undated, value)) if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("first", "day", "year"),
    [
        ("2018-06-15", "2026-06-15", 9),
        ("2016-02-29", "2024-02-29", 9),
        ("2016-02-29", "2025-03-01", 10),
    ],
)
def test_an_anniversary_gives_what_current_year_gives(first, day, year):
    dated = cases(RICH, commissioned=first, valuation_date=day, cases=PID)
    plain = cases(RICH, commissioned=None, valuation_date=None, current_year=year, cases=PID)
    assert_same(undated(dated), undated(plain))
    assert dated["pid"]["npv"] == plain["pid"]["npv"]
    assert plain["pid"]["months"] == [] and plain["pid"]["cash_flows"][1]["start"] is None


def test_npv_and_irr_are_a_spreadsheets_xnpv_and_xirr(tmp_path):
    days = ["2026-03-31", "2024-02-29", "2025-06-16", "2025-12-31", "2026-06-13"]
    found = [
        cases(RICH, commissioned=first, valuation_date=day, **place)["healthy"]
        for first, place in (("2018-06-15", {}), ("2016-02-29", SOUTH))
        for day in days[: 5 if not place else 1]
    ]
    book = Workbook()
    for case in found:
        sheet, last = book.create_sheet(), len(case["cash_flows"])
        for row in case["cash_flows"]:
            sheet.append([date.fromisoformat(row["end"]), row["cash_flow"]])
        sheet["C1"] = f"=XNPV(0.07,B1:B{last},A1:A{last})"
        sheet["C2"] = f"=100*XIRR(B1:B{last},A1:A{last})"
    book.save(tmp_path / "flows.xlsx")
    sheets = recalculated([tmp_path / "flows.xlsx"], tmp_path / "out")["flows"].worksheets[1:]
    for case, sheet in zip(found, sheets, strict=True):
        assert case["npv"] == approx(sheet["C1"].value, rel=1e-9)
        assert case["irr_nominal_pct"] == approx(sheet["C2"].value, rel=1e-6)


@pytest.mark.parametrize(("place", "is_summer"), [({}, False), (SOUTH, True)])
def test_a_stub_has_its_own_months_energy_and_its_days_costs(place, is_summer):
    result = run(commissioned="2016-03-01", valuation_date="2025-11-01", **place)
    opening, stub, *_ = result["cases"]["healthy"]["cash_flows"]
    months = column(result["plant"]["months"], "energy_kwh")
    assert (opening["end"], stub["start"], stub["end"]) == (
        "2025-11-01",
        "2025-11-01",
        "2026-02-28",
    )
    assert stub["energy_kwh"] == approx(sum(months[10:] + months[:2]))
    assert (stub["energy_kwh"] > 1e6 * 120 / 365) == is_summer
    assert stub["om"] == approx(20_000 * 120 / 365)


@pytest.mark.parametrize("model", ["additive", "circuit"])
@pytest.mark.parametrize("first", ["2016-01-01", "2016-07-01", "2016-07-20"])
def test_an_outage_costs_its_own_months_alone(first, model):
    summer = [out(1, onset_year="2027-07-01", repaired_after_days=62)]
    found = cases(commissioned=first, model=model, cases={"summer": summer})
    healthy, lost = by_month(found["healthy"], 2027, "energy_kwh"), by_month(found["summer"], 2027)
    assert lost == approx({m: 0.1 * kwh * (m in (7, 8)) for m, kwh in healthy.items()}, abs=1e-6)
    assert found["summer"]["lifetime_loss_kwh"] == approx(lost[7] + lost[8])
    assert by_month(found["summer"], 2027, "lost_revenue")[7] == approx(0.1 * lost[7])
    hours_out = sum(100 - year["availability_pct"] for year in found["summer"]["years"])
    assert hours_out == approx(10 * 62 / 365)


def test_an_outage_through_29_february_ends_with_the_month():
    found = cases(cases={"leap": [out(1, onset_year="2028-02-01", repaired_after_days=29)]})
    february = by_month(found["healthy"], 2028, "energy_kwh")[2]
    assert found["leap"]["lifetime_loss_kwh"] == approx(0.1 * february)


def test_a_fault_and_its_repair_count_from_their_days():
    repair = {"year": "2028-04-01", "defect": "inverter_offline", "replace": True}
    case = {"defects": [out(2, onset_year="2027-10-01")], "measures": [repair]}
    found = cases(cases={"winter": case})
    months = by_month(found["healthy"], 2027, "energy_kwh")
    assert found["winter"]["lifetime_loss_kwh"] == approx(
        0.2 * sum(months[m] for m in (10, 11, 12, 1, 2, 3))
    )


def test_repowering_counts_from_its_day():
    more = {"year": "2027-10-01", "arrays": [{"inverters": 11}]}
    found = cases(cases={"larger": {"measures": [more]}})
    healthy, lost = by_month(found["healthy"], 2027, "energy_kwh"), by_month(found["larger"], 2027)
    assert lost == approx({m: -0.1 * kwh * (m >= 10) for m, kwh in healthy.items()}, abs=1e-6)


@pytest.mark.parametrize(("day", "cost"), [("2026-03-30", 0), ("2026-03-31", 500), (11, 500)])
def test_what_was_paid_before_the_valuation_date_is_sunk(day, cost):
    finance = {"replacements": [{"year": day, "cost": 500}]}
    case = cases(
        finance,
        valuation_date="2026-03-31",
        cases={"paid": {"measures": [{"year": day, "cost": 500}]}},
    )["paid"]
    assert (case["cash_flows"][1]["replacements"], case["cash_flows"][1]["repairs"]) == (cost, cost)


@pytest.mark.parametrize("given", ["contract", "prices", "file"])
def test_a_price_changes_on_its_day_by_the_energy_that_follows(given, tmp_path):
    (tmp_path / "prices.csv").write_text(
        "Valid from,Price (USD/kWh)\n2016-01-01,0.3\n2027-10-01,0.1\n"
    )
    finance = {
        "contract": {"contracts": [{"price_per_kwh": 0.3, "until_year": "2027-09-30"}]},
        "prices": {"price_per_kwh": {2016: 0.3, "1 Oct 2027": 0.1}},
        "file": {"price_per_kwh": str(tmp_path / "prices.csv")},
    }
    result = run(finance[given])
    autumn = sum(column(result["plant"]["months"], "energy_kwh")[9:])
    revenue = column(result["cases"]["healthy"]["cash_flows"], "revenue")
    assert revenue[1:4] == approx([300_000, 300_000 - 0.2 * autumn, 100_000])


def test_a_calendar_year_is_the_operating_year_that_begins_in_it(tmp_path):
    (tmp_path / "prices.csv").write_text("Year,Price (USD/kWh)\n2010,9\n2015,0.2\n2030,0.1\n")

    def given(onset, until, last, prices):
        finance = {
            "contracts": [{"price_per_kwh": 0.3, "until_year": until, "share_pct": 50}],
            "price_per_kwh": prices,
        }
        keys = {
            "commissioned": "2018-06-15",
            "years": last,
            "cases": {"off": [out(1, onset_year=onset)]},
        }
        return cases(finance, **keys)

    counted = given(11, 14, 25, {1: 0.2, 13: 0.1})
    assert_same(given(2028, 2031, 2042, str(tmp_path / "prices.csv")), counted)
    assert_same(given("2028-06-15", "2032-06-14", "2043-06-14", {2018: 0.2, 2030: 0.1}), counted)


def test_what_a_year_leaves_open_draws_a_warning():
    finance = {"price_per_kwh": {2018: 0.2, 2030: 0.1}, "replacements": [{"year": 8, "cost": 500}]}
    first, second = run(finance, commissioned="2018-06-15")["warnings"][:2]
    assert "holds from 15 June" in first + second and "holds the valuation date" in first + second


def test_a_surveys_dates_give_its_year(tmp_path):
    (tmp_path / "survey.csv").write_text("date,label,string,module\n2024-08-20,Diode,1,1\n")
    found = cases(cases={"seen": {"inspection": str(tmp_path / "survey.csv")}})["seen"]
    assert column(found["years"], "defective_modules")[7:9] == [0, 1]


def test_every_day_of_a_leap_cycle_has_its_place():
    for first in (date(2016, 2, 29), date(2016, 3, 1), date(2017, 1, 1)):
        days = [DatedYear(first + timedelta(n), first) for n in range(5 * 365)]
        moments = [(int(day), day.hours) for day in days]
        assert moments == sorted(moments)
        assert all(anniversary(first, d - 1) <= d.day < anniversary(first, d) for d in days)
        hours = [month.hours for month in Timeline(5, 1, first).months]
        assert sum(stop - start for start, stop in hours) == 5 * 8760


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"valuation_date": "2041-01-01"}, ["valuation_date", "2040-12-31", "raise `years`"]),
        ({"valuation_date": "2015-12-31"}, ["valuation_date", "before `commissioned`"]),
        ({"current_year": 11}, ["`current_year` and `valuation_date`", "Keep one"]),
        ({"commissioned": None}, ["valuation_date", "Add `commissioned`"]),
        (
            {
                "commissioned": None,
                "valuation_date": None,
                "cases": {"a": [out(1, onset_year=2027)]},
            },
            ["onset_year", "Add `commissioned`"],
        ),
        ({"valuation_date": "03/04/2026"}, ["valuation_date", "2026-03-04 or 2026-04-03"]),
        ({"commissioned": "01.02.2016"}, ["commissioned", "2016-01-02 or 2016-02-01"]),
        ({"valuation_date": "2026-02-29"}, ["valuation_date", "no day"]),
        ({"valuation_date": "31/03/26"}, ["valuation_date", "year-month-day"]),
        (
            {"cases": {"a": [out(1, onset_year="2015-05-05")]}},
            ["onset_year", "before `commissioned`"],
        ),
        ({"cases": {"a": [out(1, onset_year="2041-05-05")]}}, ["onset_year", "2040-12-31"]),
        ({"cases": {"a": {"years": 5}}}, ["cases.a.years", "whole life"]),
        ({"years": "2040-06-30"}, ["years", "24 or 25"]),
        ({"finance": {"debt": LOAN | {"term_years": 16}}}, ["term_years", "only 15"]),
        ({"finance": {"debt": LOAN | {"share_pct": 50}}}, ["`share_pct` and `balance`"]),
        ({"finance": {"tax": {"rate_pct": 20, "step_up": True}}}, ["Add `purchase_price`"]),
        ({"finance": {"insurance": {"deductible_pct": 5}}}, ["Add `insured_value`"]),
        ({"yield_study": "5 MWp"}, ["yield_study", "unit"]),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(keys, words):
    with pytest.raises(simulator.InputError) as refusal:
        simulator.load(scenario(**keys))
    assert len(refusal.value.problems) == 1
    assert all(word in str(refusal.value) for word in words), refusal.value


@pytest.mark.parametrize(
    "text", ["31/03/2026", "03/31/2026", "31 March 2026", "Mar 31, 2026", "2026/3/31"]
)
def test_a_day_that_reads_one_way_is_read(text):
    assert simulator.load(scenario(valuation_date=text)).scenario.valuation_date == date(
        2026, 3, 31
    )


def test_amounts_are_converted_from_their_units():
    array = ARRAY | {"inverter": {"ac_kw": "60000 W"}}
    finance = {"contracts": [{"price_per_kwh": "85/MWh", "max_kw": "5 MWp"}]}
    for energy, kwh in (("8200 MWh", 8.2e6), ("1.2 GWh", 1.2e6), ("1,1 GWh/year", 1.1e6)):
        read = simulator.load(
            scenario(finance, yield_study=energy, grid_limit_kw="3.8 MW", arrays=[array])
        ).scenario
        (contract,) = read.finance.contracts
        assert (read.yield_study.energy_kwh, read.grid_limit_kw) == (kwh, 3800)
        assert (contract.max_kw, contract.price_per_kwh, read.arrays[0].inverter.ac_kw) == (
            5000,
            0.085,
            60,
        )
