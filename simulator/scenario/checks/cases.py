"""A whole case: the case that it is like, its events and its measures."""

from collections.abc import Iterator, Sequence

from simulator.errors import Key, Problem
from simulator.scenario.checks.defects import COUNT_KEYS, after_last_year, check_defect
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.checks.placement import Entry, ModuleLayout, check_placement
from simulator.scenario.names import suggest
from simulator.scenario.schema.cases import Case, Event
from simulator.scenario.schema.root import HEALTHY

Layouts = Sequence[ModuleLayout | None]


def check_cases(draft: PartlyRead, layouts: Layouts) -> Iterator[Problem]:
    scenario = draft.scenario
    for name, case in scenario.cases.items():
        key = ("cases", name)
        if name.casefold() == HEALTHY and not case.is_empty:
            message = f"`{HEALTHY}` is the plant without defects, and is always there."
            yield Problem(message, "Give this case another name.", key=key)
        yield from _like(draft, name, case)
        yield from _earlier_inspections(draft, name, case)
        for index, defect in enumerate(case.defects):
            yield from check_defect(draft, defect, (*key, "defects", index))
        entries: list[Entry] = [
            (("cases", owner, "defects", index), defect)
            for owner in scenario.lineage(name)
            for index, defect in enumerate(scenario.cases[owner].defects)
        ]
        yield from check_placement(draft, entries, layouts)
        for index, event in enumerate(case.events):
            yield from _event(draft, event, (*key, "events", index), layouts)
        yield from _measures(draft, name)


def _like(draft: PartlyRead, name: str, case: Case) -> Iterator[Problem]:
    cases, key = draft.scenario.cases, ("cases", name, "like")
    if case.like is None or case.like == HEALTHY:
        return
    lineage = draft.scenario.lineage(name)
    if case.like not in cases:
        if draft.present("cases", case.like):
            others = [HEALTHY, *(other for other in cases if other != name)]
            yield Problem(f"There is no case `{case.like}`.", suggest(case.like, others), key=key)
    elif cases[lineage[0]].like == name and name == min(lineage, key=list(cases).index):
        circle = " → ".join([*reversed(lineage), name])
        message = f"These cases are each like the next: {circle}."
        yield Problem(message, "Remove one `like` of this circle.", key=key)


def _earlier_inspections(draft: PartlyRead, name: str, case: Case) -> Iterator[Problem]:
    scenario, key = draft.scenario, ("cases", name, "earlier_inspections")
    if not (case.earlier_inspections and draft.sound("cases", name)):
        return
    if case.inspection is None:
        message = "There is no later survey in this case to compare these with."
        yield Problem(message, "Name the latest survey as this case's `inspection`.", key=key)
        return
    files = {earlier.file for earlier in case.earlier_inspections}
    for other in scenario.lineage(name)[:-1]:
        if getattr(scenario.cases[other].inspection, "file", None) in files:
            message = f"This case is like `{other}`, so it has that survey's faults already."
            remedy = "Remove `like`, or they count twice. Both cases can be like a third."
            yield Problem(message, remedy, key=key)


def _event(draft: PartlyRead, event: Event, key: Key, layouts: Layouts) -> Iterator[Problem]:
    if event.year is not None:
        yield from after_last_year(draft, event.year, (*key, "year"))
    elif event.chance_pct_per_year is None and draft.sound(*key):
        remedy = "Give `year`, `chance_pct_per_year`, or both."
        yield Problem("This event does not say when it comes.", remedy, key=key)
    defects = getattr(event, "defects", [])
    entries = [((*key, "defects", index), defect) for index, defect in enumerate(defects)]
    for place, defect in entries:
        timed = [name for name in ("onset_year", "arrival") if getattr(defect, name) is not None]
        timed += [name for name in COUNT_KEYS if isinstance(getattr(defect, name), dict)]
        for name in timed:
            message = f"The event says when this defect comes, so `{name}` cannot."
            remedy = "Give one number." if name in COUNT_KEYS else f"Remove `{name}`."
            yield Problem(message, remedy, key=(*place, name))
        if not timed:
            yield from check_defect(draft, defect, place)
    yield from check_placement(draft, entries, layouts)


def _measures(draft: PartlyRead, name: str) -> Iterator[Problem]:
    scenario = draft.scenario
    lineage = [scenario.cases[owner] for owner in scenario.lineage(name)]
    # A survey's defects are known only once its file is read.
    known = all(draft.sound("cases", owner) for owner in scenario.lineage(name))
    known &= not any(case.inspection for case in lineage)
    known &= lineage[0].like in (None, HEALTHY)
    defects = [defect for case in lineage for defect in case.all_defects] if known else []
    names = dict.fromkeys(word for defect in defects for word in (defect.label, defect.type))
    for index, measure in enumerate(scenario.cases[name].measures):
        key = ("cases", name, "measures", index)
        if draft.sound(*key, "year"):
            yield from after_last_year(draft, measure.year, (*key, "year"))
        if known and measure.defect is not None and measure.defect not in names:
            remedy = "Add `like` with the case that has it, or list it under `defects`."
            remedy = suggest(measure.defect, names) if names else remedy
            message = f"This case has no defect `{measure.defect}`."
            yield Problem(message, remedy, key=(*key, "defect"))
