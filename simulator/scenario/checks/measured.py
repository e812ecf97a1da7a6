"""The checks on `ageing` and `measured`."""

from collections.abc import Iterator

from simulator.errors import Key, Problem
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.names import suggest
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.flash_tests import SweepOptions
from simulator.scenario.schema.measured import Ageing, Fit, Measurement


def check_ageing(draft: PartlyRead) -> Iterator[Problem]:
    yield from _ageing(draft, draft.scenario.ageing, ("ageing",))
    for name, case in draft.scenario.cases.items():
        if case.ageing:
            yield from _ageing(draft, case.ageing, ("cases", name, "ageing"))


def _ageing(draft: PartlyRead, ageing: Ageing, place: Key) -> Iterator[Problem]:
    if ageing.name is not None and ageing.name not in MEASURED_RATES:
        message = f"There is no measured rate called `{ageing.name}`."
        yield Problem(message, suggest(ageing.name, MEASURED_RATES), key=(*place, "name"))
    given = [
        key for key in ("name", "file", "rate_pct_per_year") if getattr(ageing, key) is not None
    ]
    if len(given) > 1:
        message = f"`{given[0]}` and `{given[1]}` both give the rate."
        yield Problem(message, "Keep one.", key=(*place, given[0]))
    if ageing.file is None and draft.sound(*place, "file"):
        for key in sorted(ageing.model_fields_set & Measurement.model_fields.keys()):
            message = f"`{key}` is about a file of measurements, and there is none."
            yield Problem(message, "Add `file`, or remove this key.", key=(*place, key))
    else:
        yield from _sweeps(draft, ageing, place)


def _sweeps(draft: PartlyRead, block: Measurement, place: Key) -> Iterator[Problem]:
    if block.age_years is None and draft.sound(*place, "age_years"):
        for key in sorted(SweepOptions.model_fields.keys() - TableOptions.model_fields.keys()):
            if getattr(block, key) is not None:
                message = f"`{key}` is for an I-V table, and this file is read as monitoring data."
                yield Problem(message, "Add `age_years`, or remove this key.", key=(*place, key))


def check_measured(draft: PartlyRead) -> Iterator[Problem]:
    measured = draft.scenario.measured
    if measured:
        yield from _sweeps(draft, measured, ("measured",))
    if measured and measured.fit and draft.sound("measured", "fit") and draft.sound("cases"):
        yield from _fit(draft, measured.fit)


def _fit(draft: PartlyRead, fit: Fit) -> Iterator[Problem]:
    key, cases = ("measured", "fit"), draft.scenario.cases
    if fit.case not in cases or not cases[fit.case].defects:
        remedy = suggest(fit.case, cases) if cases else "Add a case with the defect to fit."
        yield Problem(f"No case `{fit.case}` lists defects.", remedy, key=(*key, "case"))
        return
    defects = cases[fit.case].defects
    chosen = [defect for defect in defects if fit.defect in (None, defect.label)]
    if len(chosen) != 1:
        labels = ", ".join(defect.label for defect in defects)
        remedy = f"Set `defect` to a name that one of them alone has: {labels}."
        yield Problem(f"{len(chosen)} defects of `{fit.case}` match.", remedy, key=(*key, "defect"))
        return
    defect, kind = chosen[0], draft.scenario.types.get(chosen[0].type)
    graded = kind is None or defect.mechanism_as(kind).graded
    if fit.vary != "count" and (defect.severity or not graded):
        message = f"`{defect.label}` has no `{fit.vary}` to vary."
        yield Problem(message, "Set `vary: count`.", key=(*key, "vary"))
