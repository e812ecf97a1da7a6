"""A case's defects against the plant and against each other: is there room for them?"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Protocol

from simulator.errors import Key, Problem
from simulator.scenario.checks.defects import COUNT_KEYS
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.names import suggest
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.cases import Defect, Position

Entry = tuple[Key, Defect]


class ModuleLayout(Protocol):
    """What the checks need to know of a module, which may come from its file."""

    @property
    def cells(self) -> int: ...

    @property
    def bypass_diodes(self) -> int: ...


def check_placement(
    draft: PartlyRead, entries: list[Entry], layouts: Sequence[ModuleLayout | None]
) -> Iterator[Problem]:
    if all(draft.sound(*key, name) for key, _ in entries for name in ("type", "name")):
        yield from _names(entries)
    if not draft.wiring_known:
        return
    arrays = draft.scenario.arrays
    placed = []
    taken: dict[str | None, dict[tuple[int, ...], Key]] = defaultdict(dict)
    for key, defect in entries:
        if not all(draft.sound(*key, n) for n in (*COUNT_KEYS, "array", "same_modules_as")):
            continue
        if problems := list(_known_array(draft, defect.array, key)):
            yield from problems
            continue
        part = draft.scenario.part_of(defect)
        if isinstance(defect.placement, list):
            yield from _positions(draft, defect, defect.placement, key, taken[part])
        if problems := list(_has_trackers(draft, defect, part, key)) or list(
            _sample_fits(draft, defect, key) if defect.sample else _fits(defect, key, arrays)
        ):
            yield from problems
            continue
        placed.append((key, defect))
        yield from _fits_module(defect, key, arrays, layouts)
    yield from _followers_fit(placed, arrays)
    yield from _followers_of_chance(placed)
    apart = [(k, d) for k, d in placed if not (d.same_modules_as or d.arrival or d.sample)]
    yield from _fit_together([(k, d) for k, d in apart if not draft.scenario.part_of(d)], arrays)


def _has_trackers(
    draft: PartlyRead, defect: Defect, part: str | None, key: Key
) -> Iterator[Problem]:
    if "tracker" not in (part, *defect.part_counts) or not draft.sound("arrays"):
        return
    arrays = draft.scenario.arrays
    indices, whole = _reach(defect, arrays)
    limits = [tracker.max_angle_deg for n in indices if (tracker := arrays[n].tracker)]
    named = defect.placement if isinstance(defect.placement, list) else []
    fixed = [p.array for p in named if p.array in range(1, len(arrays) + 1)]
    fixed = [number for number in fixed if not arrays[int(str(number)) - 1].tracker]
    if not limits or fixed:
        whole = f"array {fixed[0]}" if fixed else whole
        message = f"This is a tracker's fault, but {whole} has fixed rows."
        yield Problem(message, "Give the array a `tracker`, or remove the defect.", key=key)
    elif abs(defect.angle_deg or 0) > max(limits):
        message = f"The trackers turn no further than {max(limits):g}°."
        remedy = "Give an angle within the tracker's `max_angle_deg`."
        yield Problem(message, remedy, key=(*key, "angle_deg"))


def _names(entries: list[Entry]) -> Iterator[Problem]:
    labels = [defect.label for _, defect in entries]
    follows = {defect.label: defect.same_modules_as for _, defect in entries}
    for index, (key, defect) in enumerate(entries):
        if defect.name and defect.name in labels[:index]:
            message = f"Two defects of this case are called `{defect.name}`."
            yield Problem(message, "Give each its own name.", key=(*key, "name"))
        other, key = defect.same_modules_as, (*key, "same_modules_as")
        if other is None:
            continue
        others = labels[:index] + labels[index + 1 :]
        if other not in others:
            remedy = suggest(other, others) if others else "Add that defect, or remove this key."
            yield Problem(f"No other defect of this case is called `{other}`.", remedy, key=key)
        elif labels.count(other) > 1:
            message = f"Several defects of this case go by `{other}`."
            yield Problem(message, "Give the one you mean a `name`, and use that.", key=key)
        elif (ring := _ring(defect.label, follows)) and index == min(map(labels.index, ring)):
            message = f"These defects take their modules from each other: {' → '.join(ring)}."
            yield Problem(message, "Give one of them a count of its own instead.", key=key)


def _ring(start: str, follows: dict[str, str | None]) -> list[str]:
    trail = [start]
    while (following := follows.get(trail[-1])) and following not in trail:
        trail.append(following)
    return [*trail, start] if following == start else []


def _known_array(draft: PartlyRead, array: int | str | None, key: Key) -> Iterator[Problem]:
    arrays = draft.scenario.arrays
    if array is None or (isinstance(array, int) and array <= len(arrays)):
        return
    names = [known.name for known in arrays if known.name]
    remedy = f"Give a number up to {len(arrays)}, or a `name` that an array has."
    if names and isinstance(array, str):
        remedy = suggest(array, names)
    yield Problem(f"The plant has no array `{array}`.", remedy, key=(*key, "array"))


def _reach(defect: Defect, arrays: list[Array]) -> tuple[range, str]:
    """The indices of the arrays that the defect may fall on, and what to call them."""
    if isinstance(defect.array, int):
        return range(defect.array - 1, defect.array), f"array {defect.array}"
    return range(len(arrays)), "the plant"


def _last(count: float | dict[int, int] | dict[int, float] | None) -> float:
    return max(count.values(), default=0) if isinstance(count, dict) else count or 0


def _fewest_modules(defect: Defect, arrays: list[Array]) -> int:
    """The modules that the defect takes in the end; where placement decides, the least it can."""
    reach = [arrays[index] for index in _reach(defect, arrays)[0]]
    if defect.modules is not None:
        return int(_last(defect.modules))
    if defect.modules_pct is not None:
        return math.ceil(_last(defect.modules_pct) * sum(a.modules for a in reach) / 100 - 0.5)
    for part, count in defect.part_counts.items():
        sizes = [array.modules // array.parts(part) for array in reach if array.parts(part)]
        return int(_last(count)) * min(sizes, default=0)
    if defect.cells is None and isinstance(defect.placement, list):
        return len(defect.placement)
    return min(1, int(_last(defect.cells)))


def _count_key(defect: Defect, key: Key) -> Key:
    return (*key, next((n for n in COUNT_KEYS if getattr(defect, n) is not None), "placement"))


def _fits(defect: Defect, key: Key, arrays: list[Array]) -> Iterator[Problem]:
    indices, whole = _reach(defect, arrays)
    counts = [(str(part), int(_last(count))) for part, count in defect.part_counts.items()]
    part, count = counts[0] if counts else ("module", _fewest_modules(defect, arrays))
    name, room = f"{part}s", sum(arrays[index].parts(part) for index in indices)
    listed = len(defect.placement) if isinstance(defect.placement, list) else 0
    if count > room:
        message = f"{count:,} {name} are affected, but {whole} has {room:,}."
        yield Problem(message, f"Give at most {room:,}.", key=_count_key(defect, key))
    elif 0 < listed < count:
        message = f"{count:,} {name} are affected, but `placement` lists only {listed:,}."
        remedy = "List a position for each, or leave the count out."
        yield Problem(message, remedy, key=_count_key(defect, key))


def _sample_fits(draft: PartlyRead, defect: Defect, key: Key) -> Iterator[Problem]:
    assert defect.sample is not None
    arrays, part = draft.scenario.arrays, draft.scenario.sampled_in(defect)
    indices, whole = _reach(defect, arrays)
    if defect.sample.of > (room := sum(arrays[index].parts(part) for index in indices)):
        message = f"{defect.sample.of:,} {part}s were sampled, but {whole} has {room:,}."
        yield Problem(message, f"Give at most {room:,}.", key=(*key, "sample", "of"))
    if isinstance(defect.placement, list) and len(defect.placement) > defect.sample.found:
        message = f"`placement` lists more than the {defect.sample.found:,} that were found."
        yield Problem(message, "List only those found.", key=(*key, "placement"))


def _fits_module(
    defect: Defect, key: Key, arrays: list[Array], layouts: Sequence[ModuleLayout | None]
) -> Iterator[Problem]:
    indices = _reach(defect, arrays)[0]
    known = [layout for index, layout in enumerate(layouts) if layout and index in indices]
    if len(known) < len(indices):
        return
    cells = max(layout.cells for layout in known)
    modules = _last(defect.modules) or sum(arrays[index].modules for index in indices)
    for name, room, holder in (
        ("substrings", max(max(layout.bypass_diodes, 1) for layout in known), "a module has"),
        ("cells_per_module", cells, "a module has"),
        ("cells", int(cells * modules), "the modules that they fall on have"),
    ):
        if (count := _last(getattr(defect, name))) > room:
            message = f"{count:,} {name.split('_')[0]} are affected, but {holder} {room:,}."
            yield Problem(message, f"Give at most {room:,}.", key=(*key, name))


def _followers_fit(entries: list[Entry], arrays: list[Array]) -> Iterator[Problem]:
    counted = [(k, d) for k, d in entries if d.modules is not None and hasattr(d, "type")]
    counts = {defect.label: _fewest_modules(defect, arrays) for _, defect in counted}
    for key, defect in counted:
        count, room = _fewest_modules(defect, arrays), counts.get(defect.same_modules_as or "")
        if room is not None and count > room:
            message = (
                f"{count:,} modules are affected, but `{defect.same_modules_as}` has {room:,}."
            )
            remedy = f"Give at most {room:,}, and the rest as a defect of their own."
            yield Problem(message, remedy, key=(*key, "modules"))


def _followers_of_chance(entries: list[Entry]) -> Iterator[Problem]:
    hosts = {d.label for _, d in entries if d.arrival and hasattr(d, "type")}
    recurring = {
        d.label for _, d in entries if d.repaired_after_days is not None and hasattr(d, "type")
    }
    recurring &= hosts
    sampled = {d.label for _, d in entries if d.sample and hasattr(d, "type")}
    for key, defect in entries:
        counted = any(getattr(defect, name) is not None for name in COUNT_KEYS)
        if defect.same_modules_as in recurring:
            message = (
                f"`{defect.same_modules_as}` comes and is repaired, so it has no modules to share."
            )
            remedy = "Give this defect a count or an `arrival` of its own."
            yield Problem(message, remedy, key=(*key, "same_modules_as"))
        elif defect.same_modules_as in hosts | sampled and counted and not defect.arrival:
            why = "comes by chance" if defect.same_modules_as in hosts else "is only sampled"
            message = f"`{defect.same_modules_as}` {why}, so it may have fewer modules."
            remedy = "Leave the count out to take all of them, or give this defect an `arrival`."
            yield Problem(message, remedy, key=_count_key(defect, key))


def _fit_together(entries: list[Entry], arrays: list[Array]) -> Iterator[Problem]:
    """Report the first defect that finds its array, or the plant, already full."""
    used: dict[str, list[int]] = {}
    for key, defect in entries:
        indices, whole = _reach(defect, arrays)
        for place, reach in {whole: indices, "the plant": range(len(arrays))}.items():
            counts = used.setdefault(place, [])
            counts.append(_fewest_modules(defect, arrays))
            if sum(counts) > (room := sum(arrays[index].modules for index in reach)):
                terms = " + ".join(f"{n:,}" for n in (counts if len(counts) < 9 else [sum(counts)]))
                yield Problem(
                    f"This case's defects need {terms} modules, but {place} has {room:,}.",
                    "Lower the counts, or put two defects on the same ones with `same_modules_as`.",
                    key=_count_key(defect, key),
                )
                return


def _positions(
    draft: PartlyRead,
    defect: Defect,
    positions: list[Position],
    key: Key,
    taken: dict[tuple[int, ...], Key],
) -> Iterator[Problem]:
    for index, position in enumerate(positions):
        place = (*key, "placement", index)
        if not draft.sound(*place):
            continue
        number = position.array or defect.array or 1
        yield from (problems := list(_known_array(draft, number, place)))
        if problems or not isinstance(number, int):
            continue
        if number != (defect.array or number):
            message = f"This position is in array {number}, but the defect in array {defect.array}."
            yield Problem(message, "Remove one of the two `array` keys.", key=(*place, "array"))
            continue
        array = draft.scenario.arrays[number - 1]
        yield from (problems := list(_inside(position, array, place)))
        module = 0 if defect.part_counts else position.module
        spot = (number, position.string_index(array), module)
        if problems or (first := taken.setdefault(spot, place)) == place:
            continue
        if first[:-2] == key:
            yield Problem("This position is listed twice.", "Remove one of the two.", key=place)
        else:
            remedy = "To put both on one module, use `same_modules_as`."
            yield Problem("An earlier defect of this case is at this position.", remedy, key=place)


def _inside(position: Position, array: Array, key: Key) -> Iterator[Problem]:
    strings = array.strings, "the array has"
    inputs = array.mppts_per_inverter * array.inverters, "the array has"
    if position.inverter:
        strings = array.strings_per_mppt * array.mppts_per_inverter, "an inverter has"
        inputs = array.mppts_per_inverter, "an inverter has"
    if position.mppt:
        strings = array.strings_per_mppt, "an input has"
    for name, (room, holder) in {
        "inverter": (array.inverters, "the array has"),
        "mppt": inputs,
        "string": strings,
        "module": (array.modules_per_string, "a string has"),
    }.items():
        if (number := getattr(position, name) or 1) > room:
            message = f"There is no {name} {number:,}: {holder} {room:,}."
            yield Problem(message, f"Give a number from 1 to {room:,}.", key=(*key, name))
