"""Sculpted loans, covenants and saving for replacements, worked by hand."""

from pytest import approx

from tests.economics.plants import BARE, appraised

SCULPTED = {"rate_pct": 100, "term_years": 2, "sculpted_dscr": 2, "covenant_dscr": 1.5}
HEALTHY_KWH = [800, 400, 400]


def test_a_sculpted_loan_is_what_the_cash_can_repay():
    healthy = appraised(HEALTHY_KWH, BARE | {"debt": SCULPTED | {"covenant_dscr": 2}})
    assert healthy.equity.loan.service == approx([0, 400, 200, 0])
    assert healthy.equity.loan.balance == approx([250, 100, 0, 0])
    assert healthy.covenant_breach_year is None


def test_a_case_carries_the_healthy_plants_loan():
    block = BARE | {"debt": SCULPTED}
    case = appraised([700, 280, 0], block, loan=appraised(HEALTHY_KWH, block).equity.loan)
    assert case.dscr[1:3] == approx([1.75, 1.4])
    assert case.covenant_breach_year == 2


def test_a_running_plant_owes_what_is_left_and_draws_nothing():
    equity = appraised(HEALTHY_KWH, BARE | {"debt": SCULPTED}, first_year=2).equity
    loan = equity.loan
    assert (loan.balance[0], loan.service[1], equity.drawn.sum()) == approx((100, 200, 0))


def test_a_year_without_cash_pays_nothing_and_adds_its_interest():
    block = BARE | {"debt": SCULPTED, "replacements": [{"year": 1, "cost": 900}]}
    loan = appraised(HEALTHY_KWH, block).equity.loan
    assert loan.service == approx([0, 0, 200, 0])
    assert loan.balance == approx([50, 100, 0, 0])


def test_saving_spreads_a_replacement_over_the_dscr_and_leaves_the_npv():
    debt = {"share_pct": 30, "rate_pct": 0, "term_years": 3, "covenant_dscr": 1.1}
    block = BARE | {"replacements": [{"year": 3, "cost": 150}, {"year": 4, "cost": 40}]}
    spent = appraised([200] * 4, block | {"debt": debt})
    saved = appraised([200] * 4, block | {"debt": debt | {"save_for_replacements": True}})
    assert (spent.min_dscr, spent.covenant_breach_year) == (approx(0.5), 3)
    assert saved.dscr[1:4] == approx([1.5] * 3)
    assert saved.covenant_breach_year is None
    assert saved.npv == spent.npv
    assert saved.equity.net.sum() == approx(spent.equity.net.sum())
