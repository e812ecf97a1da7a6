"""Blocks: groups whose losses are solved together, in every combination of their states."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod

import numpy as np

from simulator.decisions.repair.groups import Site
from simulator.decisions.repair.options import Options
from simulator.decisions.repair.work import pairs_alike
from simulator.defects.damage import NEVER
from simulator.vectors import Bools, Floats, Ints

_STATES_OF_PLANT, _STATES_OF_INVERTER, _STATES_OF_BLOCK = 4096, 256, 64


@dataclass(frozen=True)
class Block:
    groups: list[int]
    options: list[Options]
    values: Floats
    """[year, state]: what the faults' losses do to the NPV. The last group's state runs fastest."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.options))

    @property
    def barred(self) -> Floats:
        return outer_sum([options.barred for options in self.options])


def outer_sum(tables: Sequence[Floats]) -> Floats:
    """From [year, state] of each part to [year, state] of the whole."""
    return reduce(lambda a, b: (a[:, :, None] + b[:, None, :]).reshape(len(a), -1), tables)


def whole_plant(site: Site) -> Block | None:
    """One block that holds everything, if there are few enough faults."""
    everything = range(len(site.groups))
    if site.ledger.brief.is_rough or _states(site, everything) > _STATES_OF_PLANT:
        return None
    spans = [_inverter_span(site, group) for group in everything]
    inverters = _overlapping(everything, spans)
    if any(_states(site, groups) > _STATES_OF_INVERTER for groups in inverters):
        return None
    surroundings = [_around(site, groups) for groups in inverters]
    return joined(_solve(site, inverters, surroundings, site.hits.end))


def joined(blocks: Sequence[Block]) -> Block:
    """One block with every combination of their states, in which their losses add up."""
    return Block(
        [group for block in blocks for group in block.groups],
        [options for block in blocks for options in block.options],
        outer_sum([block.values for block in blocks]),
    )


def separate_blocks(site: Site, ends: Ints) -> list[Block]:
    """Each input's groups, or each string's where those are too many, in a healthy inverter.

    Equipment has blocks of its own. It is solved over the faults beneath it, and they beneath it,
    as if the others went in the years `ends`.
    """
    parts, layout = list(_parts(site)), site.ledger.layout
    strings = layout.string_of(site.hits.module)
    lasting = site.ledger.losses.matter(site.hits._replace(end=ends))
    in_equipment = site.ledger.workshop.in_equipment[site.origin]
    surroundings: list[Ints] = []
    for equipment, seen in ((False, in_equipment | ~site.grouped), (True, True)):
        own = [part for part in parts if site.groups[part[0]].in_equipment == equipment]
        held = [np.unique(strings[_rows(site, part)]) for part in own]
        owner = np.repeat(np.arange(len(own)), list(map(len, held)))
        rows = np.flatnonzero(lasting & seen)
        entry, beside = pairs_alike(np.concatenate([rows[:0], *held]), strings[rows])
        stops = np.searchsorted(owner[entry], np.arange(len(own)), side="right")
        surroundings += np.split(rows[beside], stops)[:-1]
    return _solve(site, parts, surroundings, ends)


def stacked(site: Site) -> Bools:
    """The hits of equipment, and those beneath it, that a plan may or may not repair."""
    strings = site.ledger.layout.string_of(site.hits.module)
    in_equipment = site.ledger.workshop.in_equipment[site.origin]
    covered = site.grouped & np.isin(strings, strings[site.grouped & in_equipment])
    shared = np.bincount(site.hits.module[covered], minlength=site.ledger.layout.modules) > 1
    return covered & np.isin(strings, site.ledger.layout.string_of(np.flatnonzero(shared)))


def in_context(site: Site, block: Block, paths: Sequence[Ints]) -> Block:
    """The block solved again, amid what the plan leaves of its inverter's other faults."""
    return _solve(site, [block.groups], [_around(site, block.groups)], site.ends(paths))[0]


def _solve(site: Site, parts: list[list[int]], surroundings: list[Ints], ends: Ints) -> list[Block]:
    """`surroundings` has the rows that are there in every state of each part, until `ends`."""
    rows, variants, is_own, stops = [], [], [], [0]
    for part, around in zip(parts, surroundings, strict=True):
        groups, own = [site.groups[number] for number in part], _rows(site, part)
        around = np.setdiff1d(around, own) if len(around) else around
        states = np.indices([len(group.options) for group in groups]).reshape(len(groups), -1)
        left = [
            (~g.options.cleared[state]).reshape(len(state), -1).repeat(g.rows.shape[2], axis=1)
            for g, state in zip(groups, states, strict=True)
        ]
        state, column = np.nonzero(
            np.hstack([*left, np.ones((states.shape[1], len(around)), bool)])
        )
        rows.append(np.append(own, around)[column])
        variants.append(stops[-1] + state)
        is_own.append(column < len(own))
        stops.append(stops[-1] + states.shape[1])
    chosen = np.concatenate(rows)
    hits = site.hits.select(chosen)
    own, variant, barred = (
        np.concatenate(is_own),
        np.concatenate(variants),
        np.full(stops[-1], NEVER),
    )
    # No plan is in a state once a fault in it is overdue, so those years need no solving.
    np.minimum.at(barred, variant[own], site.due[chosen[own]])
    hits = hits._replace(end=np.minimum(np.where(own, hits.end, ends[chosen]), barred[variant]))
    values = -site.ledger.worth(site.ledger.losses.of(hits, variant, stops[-1])).T
    return [
        Block(part, [site.groups[number].options for number in part], table)
        for part, table in zip(parts, np.split(values, stops[1:-1], axis=1), strict=True)
    ]


def _rows(site: Site, part: Sequence[int]) -> Ints:
    return np.concatenate([site.groups[number].rows.ravel() for number in part])


def _around(site: Site, part: Sequence[int]) -> Ints:
    """The hits of its inverters, with those that were moved out of them."""
    inverter = site.ledger.losses.inverter_of(site.hits.module)
    return np.flatnonzero(np.isin(inverter, inverter[_rows(site, part)]))


def _parts(site: Site) -> Iterator[list[int]]:
    """Those of equipment come last."""
    groups = site.groups
    others = [number for number, group in enumerate(groups) if not group.in_equipment]
    is_rough = site.ledger.brief.is_rough
    for on_input in _split(others, lambda number: number if is_rough else _input_of(site, number)):
        if _states(site, on_input) <= _STATES_OF_BLOCK:
            yield on_input
            continue
        for on_string in _split(on_input, lambda number: groups[number].span.start):
            yield from _pieces(site, on_string)
    equipment = [number for number, group in enumerate(groups) if group.in_equipment]
    for part in _overlapping(equipment, [groups[number].span for number in equipment]):
        yield from _pieces(site, sorted(part, key=lambda number: -len(groups[number].span)))


def _pieces(site: Site, groups: Sequence[int]) -> Iterator[list[int]]:
    part: list[int] = []
    for group in groups:
        if part and _states(site, [*part, group]) > _STATES_OF_BLOCK:
            yield part
            part = []
        part.append(group)
    yield part


def _input_of(site: Site, number: int) -> int:
    """The first module of the strings whose losses affect the group's."""
    group, layout = site.groups[number], site.ledger.layout
    array, first = layout.arrays[group.array], group.span.start
    if site.ledger.simulation.model != "circuit" or array.module_electronics != "none":
        return first
    size = array.strings_per_mppt * array.modules_per_string
    return first - (first - int(layout.first_module[group.array])) % size


def _inverter_span(site: Site, number: int) -> range:
    span = site.groups[number].span
    first, last = site.ledger.losses.inverter_of(np.array([span[0], span[-1]])).tolist()
    return range(first, last + 1)


def _overlapping(groups: Sequence[int], spans: Sequence[range]) -> list[list[int]]:
    """Sorts the groups into lists whose spans do not meet."""
    parts: list[list[int]] = []
    reached = 0
    for group, span in sorted(zip(groups, spans, strict=True), key=lambda item: item[1].start):
        if span.start >= reached:
            parts.append([])
        parts[-1].append(group)
        reached = max(reached, span.stop)
    return parts


def _split(groups: Sequence[int], holder: Callable[[int], int]) -> list[list[int]]:
    held = defaultdict(list)
    for group in groups:
        held[holder(group)].append(group)
    return list(held.values())


def _states(site: Site, groups: Sequence[int]) -> int:
    return prod(len(site.groups[group].options) for group in groups)
