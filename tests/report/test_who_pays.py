"""The first page says what the manufacturer and the insurer pay, and what is left unclaimed."""

import pytest

from simulator.decisions.run import run_study
from simulator.report.sections.study.who_pays import who_pays
from tests.study.recoveries.claim_plants import simulation_of

WEAK = {"type": "delamination", "modules": 4, "loss_pct": 12, "rate_pct_per_year": 0}
GLASS = {"type": "glass_breakage", "modules": 10}


def said(folder, case, **keys):
    study = run_study(simulation_of(folder, case, **keys))
    return who_pays(study, study.cases["case"])


@pytest.mark.parametrize("ageing", [0, 2.5])
def test_faulty_modules_are_told_apart_from_those_that_ageing_fails(tmp_path, ageing):
    assert said(tmp_path, [WEAK], ageing=ageing) == (
        "The owner. 4 modules could be claimed from the manufacturer, from year 1, for up to 400 "
        "USD."
    )


def test_the_insurer_pays_only_for_what_is_mended(tmp_path):
    finance = {"insurance": {"deductible": 500}, "nominal_discount_rate_pct": 0}
    left = said(tmp_path, {"events": [{"year": 3, "defects": [GLASS]}]}, finance=finance)
    assert left == "The owner. The insurer would pay 1,000 USD if the damage were repaired."
    storm = {"year": 3, "defects": [GLASS | {"mended_after_days": 10}]}
    assert "the insurer pays 1,000, and the owner" in said(
        tmp_path, {"events": [storm]}, finance=finance
    )
