"""Pairs the faults of two surveys, by the best evidence that each has, and says which is worse."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from simulator.readers.inspection.records import Anomaly
from simulator.readers.repeat_surveys.ground import Ground
from simulator.readers.repeat_surveys.records import Verdict
from simulator.scenario.catalogue.mechanisms import Effect

BY_POSITION, BY_LOCATION, BY_COORDINATES, BY_COUNT = "position", "location", "coordinates", "count"

# Model-labelled: what wind and the camera's angle change between two flights, and a map's error.
NOISE_K, NOISE_PCT = 3, 20
NEAR_M = 3
_METRES_PER_DEGREE = 111_195
_NEIGHBOURS = 4

Pair = tuple[Anomaly, Anomaly, str]
_Key = Callable[[Anomaly], Hashable]


class Matching:
    """`before` and `after` are left with the faults that have no partner."""

    def __init__(self, ground: Ground, before: Sequence[Anomaly], after: Sequence[Anomaly]) -> None:
        self._ground = ground
        self.pairs: list[Pair] = []
        # Where several could be paired, the hottest go together.
        self.before, self.after = (
            sorted(faults, key=lambda fault: -(fault.full_sun_k or 0)) for faults in (before, after)
        )
        # Vendors name one symptom differently, and a fault may become another in its module.
        kinds: list[_Key] = [
            lambda fault: fault.meaning.type,
            lambda fault: ground.mechanism(fault).acts_on,
            lambda fault: ground.mechanism(fault).worked_on,
        ]
        for kind in kinds:
            self._by_key(kind, _known_module, BY_POSITION)
        if any(fault.place_assumed for fault in (*self.before, *self.after)):
            texts = (Counter((kinds[1](f), _text(f)) for f in side) for side in (before, after))
            self._shared = {text for own in texts for (_, text), n in own.items() if n > 1}
            for kind in kinds[:2]:
                self._by_key(kind, self._own_text, BY_LOCATION)
                self._by_point(kind)
            for kind in kinds[:2]:
                self._by_key(kind, _text_alone, BY_COUNT)
                self._by_count(kind)

    def _own_text(self, fault: Anomaly) -> Hashable:
        """A location that several faults share names none of them."""
        return None if (text := _text(fault)) in self._shared else text

    def _keep(self, pairs: Iterable[Pair]) -> None:
        self.pairs += pairs
        taken = {id(fault) for pair in self.pairs for fault in pair[:2]}
        self.before = [fault for fault in self.before if id(fault) not in taken]
        self.after = [fault for fault in self.after if id(fault) not in taken]

    def _by_key(self, kind: _Key, place: _Key, how: str) -> None:
        waiting, pairs = defaultdict(list), []
        for fault in reversed(self.before):
            if (where := place(fault)) is not None:
                waiting[kind(fault), where].append(fault)
        for fault in self.after:
            if earlier := waiting.get((kind(fault), place(fault))):
                pairs.append((earlier.pop(), fault, how))
        self._keep(pairs)

    def _by_point(self, kind: _Key) -> None:
        """The nearest first. Two known positions that differ are two faults, however near."""
        before, after = (
            [fault for fault in side if fault.latitude_deg is not None]
            for side in (self.before, self.after)
        )
        if not (before and after):
            return
        from scipy.spatial import KDTree  # Slow to load, and most surveys give positions.

        layers: dict[Hashable, int] = {}
        east = np.cos(np.radians(before[0].latitude_deg or 0))

        def points(faults: list[Anomaly]) -> np.ndarray:
            rows = [
                (f.latitude_deg, f.longitude_deg, layers.setdefault(kind(f), len(layers)))
                for f in faults
            ]
            return np.asarray(np.array(rows, float) * (1, east, 1) * _METRES_PER_DEGREE)

        metres, nearest = np.array(
            KDTree(points(before)).query(points(after), _NEIGHBOURS, distance_upper_bound=NEAR_M)
        )
        taken, pairs = set(), []
        for _, row, rank in sorted(
            (metres[row, rank], row, rank) for row, rank in np.argwhere(np.isfinite(metres))
        ):
            one, other = before[int(nearest[row, rank])], after[row]
            is_free = id(one) not in taken and id(other) not in taken
            if is_free and (one.place_assumed or other.place_assumed):
                taken |= {id(one), id(other)}
                pairs.append((one, other, BY_COORDINATES))
        self._keep(pairs)

    def _by_count(self, kind: _Key) -> None:
        """A fault with part of a position, or none, is taken for any like it within that part.
        Places that are written alike could be compared, and have been."""
        pools: list[dict[Hashable, dict[tuple[str, ...], list[tuple[int, int, int]]]]] = []
        sides, vague = (self.before, self.after), []
        for side, faults in enumerate(sides):
            pools.append(defaultdict(lambda: defaultdict(list)))
            spans = map(self._ground.span, faults)
            for start, stop, n in sorted((s.start, s.stop, n) for n, s in enumerate(spans)):
                pools[side][kind(faults[n])][_notations(faults[n])].append((start, stop, n))
                if faults[n].place_assumed:
                    vague.append((stop - start, side, n, start))
        taken, pairs = set(), []
        for size, side, n, start in sorted(vague):
            fault = sides[side][n]
            own = set(_notations(fault))
            for notations, pool in pools[1 - side][kind(fault)].items():
                if (side, n) in taken or own.intersection(notations):
                    continue
                at = bisect_left(pool, (start, 0, 0))
                while at < len(pool) and pool[at][0] < start + size and (side, n) not in taken:
                    if pool[at][1] > start + size:
                        at += 1
                    elif (1 - side, other := pool.pop(at)[2]) not in taken:
                        taken |= {(side, n), (1 - side, other)}
                        first, second = (other, n) if side else (n, other)
                        pairs.append((self.before[first], self.after[second], BY_COUNT))
        self._keep(pairs)


def verdict_of(ground: Ground, before: Anomaly, after: Anomaly) -> Verdict:
    """By how much of the module is out; then by any sign of more heat, cells or danger."""
    (was, had_hazard), (now, has_hazard) = (_extent(ground, fault) for fault in (before, after))
    signs = [now - was, has_hazard > had_hazard] if now != was else [has_hazard - had_hazard]
    if now == was:
        is_graded = ground.mechanism(after).graded
        if is_graded and before.meaning.cells and after.meaning.cells:
            signs.append(after.meaning.cells - before.meaning.cells)
        # A label's usual temperature is no measurement, and an idle part's says nothing.
        is_comparable = (before.delta_t_k is None) == (after.delta_t_k is None)
        old, new = before.full_sun_k, after.full_sun_k
        matters = is_comparable and (is_graded or before.unsafe or after.unsafe)
        if matters and old is not None and new is not None:
            is_clear = abs(new - old) > max(NOISE_K, NOISE_PCT / 100 * min(old, new))
            signs.append(is_clear * (1 if new > old else -1))
    return "worse" if max(signs) > 0 else "better" if min(signs) < 0 else "same"


def _extent(ground: Ground, fault: Anomaly) -> tuple[int, bool]:
    mechanism = ground.mechanism(fault)
    has_hazard = bool(ground.types[str(fault.meaning.type)].hazard or mechanism.hazard)
    if mechanism.graded or mechanism.effect is Effect.NO_BYPASS:
        return 0, has_hazard
    whole = ground.modules + 1_000
    return (fault.meaning.substrings if mechanism.acts_on == "substring" else whole), has_hazard


def _known_module(fault: Anomaly) -> int | None:
    return None if fault.place_assumed else fault.module


def _text(fault: Anomaly) -> tuple[object, ...] | None:
    """Its location, whatever its separators, letter case and leading zeros."""
    if not fault.place_assumed:
        return None
    words = re.findall(r"[^\W\d_]+|[1-9][0-9]*|0(?![0-9])", fault.location.casefold())
    return (*words, fault.address.get("array")) if words and not _is_only_part(fault) else None


def _text_alone(fault: Anomaly) -> tuple[object, ...] | None:
    return _text(fault) if fault.latitude_deg is None else None


def _is_only_part(fault: Anomaly) -> bool:
    """Whether its location says no more than the part of a position that was read from it."""
    numbers = len(re.findall("[0-9]+", fault.location))
    return fault.place_assumed and 0 < numbers <= len(fault.address.keys() - {"array"})


def _notations(fault: Anomaly) -> tuple[str, ...]:
    """The ways in which it says where it is."""
    words = re.findall(r"[^\W\d_]{2,}|[0-9]+", fault.location.casefold())
    form = " ".join("#" if word.isdecimal() else word for word in words)
    return (form,) * bool(form and not _is_only_part(fault)) + (BY_COORDINATES,) * (
        fault.latitude_deg is not None
    )
