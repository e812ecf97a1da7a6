"""Values that are possible but unlikely."""

import pytest

from tests.readers.scenario_file.files import MONEY, case_of, load


def finance(text, capex=30000, price=0.12):
    return f"finance: {{capex: {capex}, price_per_kwh: {price}, {text}}}\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (finance("nominal_discount_rate_pct: 0.08"), 6, "For 8 %, write 8"),
        (finance("inflation_pct: 0.02"), 6, "For 2 %, write 2"),
        (finance("om_pct_of_capex: 0.015"), 6, "write 1.5"),
        (finance("tax: {rate_pct: 0.21}"), 6, "write 21"),
        (finance("debt: {share_pct: 0.7, rate_pct: 5, term_years: 9}"), 6, "write 70"),
        (finance("", price=120.5), 6, "per MWh"),
        (finance("currency: SEK", capex=300000, price=650), 6, "per MWh"),
        (finance("", capex=1.2), 6, "whole plant"),
        (finance("replacements: [{year: 9, cost: 18.000}]"), 6, "write 18000"),
        ("finance: {price_per_kwh: 0.12}", 6, "1 per Wp is used as a placeholder"),
        ("finance: {capex: 30000}", 6, "0.10 per kWh is used as a placeholder"),
        (MONEY + "ageing: 0.005", 7, "write 0.5"),
        (MONEY + "ageing: 15", 7, "one year's loss"),
        (MONEY + "cases: {a: }", 7, "no defects"),
        (case_of("type: pid, modules: 1, loss_pct: 0.2") + MONEY, 8, "write 20"),
        (case_of("type: hot_spot, modules_pct: 0.05") + MONEY, 8, "rounds to none"),
        (case_of("type: hot_spot, modules: 1, seed: 3") + MONEY, 8, "not random"),
        (case_of("type: hot_spot, modules: 1") + finance("currency: EUR"), 9, "US dollars"),
    ],
)
def test_a_likely_slip_draws_one_warning(tmp_path, text, line, words):
    (warning,) = load(tmp_path, text).warnings
    assert warning.line == line
    assert words in str(warning)


@pytest.mark.parametrize(
    "text",
    [
        finance("nominal_discount_rate_pct: 0.08 %"),
        finance("nominal_discount_rate_pct: 0, inflation_pct: 0.5"),
        finance("currency: JPY", capex=5_000_000, price=25),
        finance("currency: EUR")
        + "repair: {module_cost: 99, transport_cost: 9, labour_cost_per_hour: 60}\n"
        + case_of("type: hot_spot, modules: 1"),
    ],
)
def test_deliberate_values_draw_none(tmp_path, text):
    assert load(tmp_path, text).warnings == ()
