"""The day or year from which the plant is valued must fall within its life."""

from collections.abc import Iterator

from simulator.errors import Problem
from simulator.scenario.checks.partly_read import PartlyRead


def check_valuation(draft: PartlyRead) -> Iterator[Problem]:
    scenario, timeline = draft.scenario, draft.scenario.timeline
    day, first = scenario.valuation_date, scenario.commissioned
    key = ("valuation_date" if day else "current_year",)
    if day and "current_year" in scenario.model_fields_set:
        message = "`current_year` and `valuation_date` both say from when the plant is valued."
        yield Problem(message, "Keep one of them.", key=key)
    elif day and first is None:
        message = "There is a `valuation_date`, but nothing says when the plant's year 1 began."
        yield Problem(message, "Add `commissioned`, as in `commissioned: 2018-06-15`.", key=key)
    elif day and first and day < first:
        remedy = "Value a plant that is not yet built on its first day: leave this key out."
        yield Problem(f"{day} is before `commissioned`, {first}.", remedy, key=key)
    elif draft.sound("years") and timeline.first_year > scenario.years:
        last = scenario.years
        message = f"Year {timeline.first_year} is after the plant's last year, {last}."
        remedy = f"Give a year up to {last}, or raise `years`."
        if day:
            message = f"{day} is after the plant's last day, {timeline.last_day(last)}."
            remedy = "Give an earlier day, or raise `years`."
        yield Problem(message, remedy, key=key)
    else:
        for name, case in scenario.cases.items():
            if case.years and case.years < timeline.first_year:
                yield Problem(
                    f"This case ends before year {timeline.first_year}, from which it is valued.",
                    "Give its whole life from year 1, and not the years that are left.",
                    key=("cases", name, "years"),
                )
