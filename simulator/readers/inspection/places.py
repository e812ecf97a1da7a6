"""Gives every anomaly that is damage a module, and counts each fault once."""

import random
from collections import defaultdict
from dataclasses import replace

from simulator.errors import InputError, Problem
from simulator.readers.inspection.addresses import AddressError, Addresses
from simulator.readers.inspection.records import DAMAGE, OUTAGE, REPEAT, Anomaly, warn_of_rows
from simulator.readers.table.notes import Notes, list_lines
from simulator.scenario.catalogue.mechanisms import (
    LARGER_PARTS,
    MECHANISMS,
    Effect,
    Mechanism,
    Target,
)
from simulator.scenario.catalogue.types import Types

_SHOWN_ERRORS = 10
_APART_DEG = 5e-5
"""Up to 5 m: more than a module's length and a receiver's usual error."""


def place_anomalies(
    anomalies: list[Anomaly], addresses: Addresses, types: Types, notes: Notes
) -> None:
    """Sets `module` on those that are damage, and `treatment` on those that repeat another."""
    _set_aside_trackers(anomalies, addresses, types, notes)
    damage = [anomaly for anomaly in anomalies if anomaly.treatment == DAMAGE]
    vague = []
    for anomaly, modules in zip(damage, _candidates(damage, addresses, types, notes), strict=True):
        part = addresses.part_around(mechanism_of(anomaly, types).acts_on, modules[0])
        if modules[-1] in part:
            anomaly.module = part[0]
        else:
            vague.append((anomaly, modules))
    _join_offline_modules(damage, addresses, types, notes)
    _mark_repeats(damage, types)
    # Equipment fails over whatever its modules have.
    taken: dict[Target, set[int]] = defaultdict(set)
    for anomaly in damage:
        if anomaly.module is not None:
            mechanism = mechanism_of(anomaly, types)
            taken[_layer(mechanism)].update(
                addresses.part_around(mechanism.acts_on, anomaly.module)
            )
    chance = random.Random(0)
    for anomaly, modules in sorted(
        vague, key=lambda pair: (len(pair[1]), mechanism_of(pair[0], types).in_module)
    ):
        if anomaly.treatment == DAMAGE:
            mechanism = mechanism_of(anomaly, types)
            others = taken[_layer(mechanism)]
            _assume_place(anomaly, modules, mechanism.acts_on, addresses, others, chance, notes)
    # An outage is over, so it keeps no part from another fault.
    outages = [anomaly for anomaly in anomalies if anomaly.treatment == OUTAGE]
    for anomaly, modules in zip(
        outages, _candidates(outages, addresses, types, notes), strict=True
    ):
        acts_on = mechanism_of(anomaly, types).acts_on
        _assume_place(anomaly, modules, acts_on, addresses, set(), chance, notes)
        anomaly.place_assumed = modules[-1] not in addresses.part_around(acts_on, modules[0])


def _layer(mechanism: Mechanism) -> Target:
    return mechanism.acts_on if mechanism.in_equipment else "module"


def _set_aside_trackers(
    anomalies: list[Anomaly], addresses: Addresses, types: Types, notes: Notes
) -> None:
    """Some surveyors call any tilted table a tracker."""
    fixed = []
    for anomaly in anomalies:
        is_fault = anomaly.treatment in (DAMAGE, OUTAGE)
        if is_fault and mechanism_of(anomaly, types).acts_on == "tracker":
            try:
                modules = addresses.candidates(anomaly.address)
            except AddressError:
                continue
            arrays = slice(addresses.array_of(modules[0]), addresses.array_of(modules[-1]) + 1)
            if not any(array.tracker for array in addresses.arrays[arrays]):
                anomaly.treatment = "no such part"
                fixed.append(anomaly)
    remedy = "Give the array its `tracker`, or map the label to `ignore` under `labels`."
    warn_of_rows(notes, fixed, "A tracker's fault in a fixed array", "No loss is counted.", remedy)


def mechanism_of(anomaly: Anomaly, types: Types) -> Mechanism:
    return MECHANISMS[types[str(anomaly.meaning.type)].mechanism]


def _candidates(
    damage: list[Anomaly], addresses: Addresses, types: Types, notes: Notes
) -> list[range]:
    found, wrong = [], defaultdict(list)
    for anomaly in damage:
        try:
            found.append(
                addresses.candidates(anomaly.address, mechanism_of(anomaly, types).acts_on)
            )
        except AddressError as error:
            wrong[str(error)].append(anomaly.line)
    remedy = "Correct the row, or the plant's wiring under `arrays`. All numbers start at 1."
    problems = [
        Problem(f"{message} ({list_lines(lines)}).", remedy, notes.file, lines[0])
        for message, lines in wrong.items()
    ]
    if rest := [line for lines in list(wrong.values())[_SHOWN_ERRORS:] for line in lines]:
        message = f"More positions are not in the plant ({list_lines(sorted(rest))})."
        problems[_SHOWN_ERRORS:] = [Problem(message, remedy, notes.file, max(rest))]
    if problems:
        raise InputError(*problems)
    return found


def _join_offline_modules(
    damage: list[Anomaly], addresses: Addresses, types: Types, notes: Notes
) -> None:
    """A string whose every module is offline has one broken connection, not one in each."""
    strings = defaultdict(list)
    open_string = next(n for n, t in types.items() if MECHANISMS[t.mechanism].acts_on == "string")
    for anomaly in damage:
        is_offline = mechanism_of(anomaly, types).effect is Effect.BYPASSED
        # A type with a remedy of its own, such as a missing module, needs more than a connector.
        if (
            anomaly.module is not None
            and is_offline
            and not types[str(anomaly.meaning.type)].remedies
        ):
            strings[addresses.part_around("string", anomaly.module)].append(anomaly)
    for string, rows in strings.items():
        if len({anomaly.module for anomaly in rows}) == len(string) > 1:
            lines = list_lines([anomaly.line for anomaly in rows])
            notes.tell(f"Every module of a string is offline ({lines}): that is one open string.")
            for anomaly in rows:
                anomaly.meaning = replace(anomaly.meaning, type=open_string)
                anomaly.module = string[0]


def _mark_repeats(damage: list[Anomaly], types: Types) -> None:
    """Of one type in one place, or under one ID, the worst row stands for all. A name without
    a digit, such as `Untitled Placemark`, is no ID, and one module cannot be in two places."""
    same: dict[tuple[object, ...], list[Anomaly]] = defaultdict(list)
    firsts: dict[tuple[object, ...], list[Anomaly]] = defaultdict(list)
    for anomaly in damage:
        if anomaly.module is not None:
            same[anomaly.meaning.type, anomaly.module].append(anomaly)
        elif any(map(str.isdigit, anomaly.id)) and not anomaly.is_one_of_many:
            key = anomaly.meaning.type, anomaly.id, anomaly.location
            in_module = mechanism_of(anomaly, types).in_module
            near = (row for row in firsts[key] if not (in_module and _are_apart(row, anomaly)))
            if (first := next(near, anomaly)) is anomaly:
                firsts[key].append(anomaly)
            same[key, first.line].append(anomaly)
    for rows in same.values():
        worst = max(rows, key=_badness)
        worst.unsafe = any(anomaly.unsafe for anomaly in rows)
        for anomaly in rows:
            anomaly.treatment = DAMAGE if anomaly is worst else REPEAT


def _are_apart(one: Anomaly, other: Anomaly) -> bool:
    offsets = (
        (one.latitude_deg, other.latitude_deg),
        (one.longitude_deg, other.longitude_deg),
    )
    return any(a is not None and b is not None and abs(a - b) > _APART_DEG for a, b in offsets)


def _badness(anomaly: Anomaly) -> tuple[float, ...]:
    meaning = anomaly.meaning
    return meaning.substrings, anomaly.full_sun_k or 0, meaning.cells or 99, -anomaly.year


def _assume_place(
    anomaly: Anomaly,
    modules: range,
    part: Target,
    addresses: Addresses,
    taken: set[int],
    chance: random.Random,
    notes: Notes,
) -> None:
    start = chance.randrange(len(modules))
    for step in range(len(modules)):
        module = modules[(start + step) % len(modules)]
        if module in taken:
            continue
        place = addresses.part_around(part, module)
        has_part = part != "tracker" or addresses.arrays[addresses.array_of(module)].tracker
        if has_part and taken.isdisjoint(place):
            anomaly.module, anomaly.place_assumed = place[0], True
            taken.update(place)
            return
    raise notes.refusal(
        f"This row has no full position, and no healthy "
        f"{part if part in LARGER_PARTS else 'module'} is left where it could be.",
        "Give the rows their string and module, or check the plant's size under `arrays`.",
        anomaly.line,
    )
