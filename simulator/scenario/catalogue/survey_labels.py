"""What the labels of thermal surveys are taken to mean. The mapping is model-labelled judgement."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.catalogue.survey_wordings import names_a_cause, near_labels, worded_label
from simulator.scenario.catalogue.types import Types, built_in_types, match_defect_type
from simulator.scenario.names import fold, nearest_names

IGNORE = "ignore"


@dataclass(frozen=True)
class Meaning:
    """A defect type with what the label adds to it or, without a type, why it is no damage."""

    type: str | None = None
    treatment: str = "damage"
    cells: int | None = None
    substrings: int = 1
    usual_delta_t_k: float | None = None
    """At 1000 W/m². Stands in where the row has no temperature difference."""
    unsafe: bool = False


PASSING = Meaning(treatment="dirt or shade")
UNDAMAGED = Meaning(treatment="no damage")
IGNORED = Meaning(treatment="ignored")
UNKNOWN = Meaning(treatment="unknown label")

# IEC TS 62446-3:2017, annex C, for a cell at 1000 W/m². Known only at second hand.
_ABNORMAL_CELL_K = 10
SAFETY_RELEVANT_K = 40

_NO_DAMAGE = {
    **dict.fromkeys(
        ("Shadowing", "Shading", "Shade", "Shadow", "Soiling", "Dirt", "Vegetation", "Snow"),
        PASSING,
    ),
    **dict.fromkeys(("So", "V"), PASSING),
    **dict.fromkeys(("No-Anomaly", "Reflection", "Artefact", "Artifact"), UNDAMAGED),
    **dict.fromkeys(("Pp", "Mpp", "Zs", "Ppid", "R", "A"), UNDAMAGED),
    IGNORE: IGNORED,
}
_LONGEST_CODE = 3
_CODE = re.compile(r"[A-Za-z]{1,3}[0-9+]?")
_PV_HAWK_PECULIAR = "Ze Ze+ Zm Zm+ Zs Zhs Bhs Qhs Msh Msp Mpid Ppid"
"""From German words, and so unlike any other vendor's."""
_PV_HAWK = {
    code.casefold(): code
    for code in f"{_PV_HAWK_PECULIAR} Mh Mp Mpp Pp Sh Sp So Bh D G R V A U".split()
}
_PLACES = ("module", "string", "combiner", "inverter", "tracker")
_SUGGESTIONS = 3


class Vocabulary:
    """The labels of these types, and the user's `own`, which map a label to another."""

    def __init__(
        self, types: Types, own: dict[str, str] | None = None, with_codes: bool = True
    ) -> None:
        self._types, self._with_codes = types, with_codes
        self._own = {_plain(name): target for name, target in (own or {}).items()}
        built_in = {
            (n, k) for n, kind in built_in_types("field").items() for k in kind.survey_labels
        }
        labels = dict(_NO_DAMAGE)
        of_own_types: dict[str, Meaning] = {}
        for name, kind in types.items():
            for label, keys in kind.survey_labels.items():
                holder = labels if (name, label) in built_in else of_own_types
                holder[label] = Meaning(name, **dict(keys))
        labels |= of_own_types
        self._codes = _PV_HAWK.keys() - {name.casefold() for name in (*of_own_types, *types)}
        self.words = [*types, *labels]
        self._as_typed = {label.casefold(): meaning for label, meaning in labels.items()}
        # Codes keep their last letter: `Bhs` is not the plural of `Bh`.
        self._folded = {fold(k): v for k, v in labels.items() if len(k) > _LONGEST_CODE}
        self._known: dict[str, Meaning] = {}
        self._lists: dict[str, list[tuple[str, Meaning]]] = {}

    def built_in(self, label: str) -> Meaning:
        if label not in self._known:
            meaning = self._listed(label)
            if meaning is UNKNOWN and (same := worded_label(label)):
                meaning = self._listed(same)
            self._known[label] = meaning
        return self._known[label]

    def _listed(self, label: str) -> Meaning:
        name = match_defect_type(label, self._types)
        listed = self._as_typed.get(label.casefold()) or self._folded.get(fold(label), UNKNOWN)
        return listed if name in (None, listed.type) else Meaning(name)

    def meanings(self, label: str) -> list[tuple[str, Meaning]]:
        """The label with its meaning or, if it is a list such as `Ze, So`, each with its.
        A list may be written as a program prints it: `['Ze', 'So']`."""
        if label not in self._lists:
            self._lists[label] = self._as_list(label) or [(label, self._meaning(label))]
        return self._lists[label]

    def _as_list(self, label: str) -> list[tuple[str, Meaning]]:
        is_worded = self._meaning(label) is not UNKNOWN
        if self.is_own(label) or self._listed(label) is not UNKNOWN:
            return []
        if is_worded and names_a_cause(label):
            return []
        parts = [bare for part in re.split(r"[,;|]", label) if (bare := part.strip(" []'\""))]
        found = [(part, self._meaning(part)) for part in parts]
        is_known = [meaning is not UNKNOWN for _, meaning in found]
        if is_worded or any(is_known):
            return found if all(is_known) or not is_worded else []
        # In `String / Hot spot` the first word is a place, and no dead string.
        parts = [part.strip() for part in re.split(r"[/&]| \+ | and ", label)]
        found = [(part, self._meaning(part)) for part in parts]
        is_list = all(m is not UNKNOWN and fold(part) not in _PLACES for part, m in found)
        return found if is_list else []

    def _meaning(self, label: str) -> Meaning:
        if not self._with_codes and self.is_pv_hawk_code(label):
            return UNKNOWN
        return self.built_in(self._own.get(_plain(label), label))

    def is_own(self, label: str) -> bool:
        return _plain(label) in self._own

    def is_pv_hawk_code(self, label: str) -> bool:
        return label.casefold() in self._codes and not self.is_own(label)

    def are_pv_hawks(self, labels: Collection[str]) -> bool:
        """A code speaks for it if only PV Hawk has it, or spells it so. A single letter says
        nothing. A code that is not in its list speaks against, and more so if it is unexplained."""
        peculiar, weight = _PV_HAWK_PECULIAR.split(), 0
        for label in labels:
            if code := _PV_HAWK.get(label.casefold()):
                weight += 2 if code in peculiar else label == code and len(code) > 1
            elif _CODE.fullmatch(label) and self.built_in(label) is UNKNOWN:
                weight -= 1 if self.is_own(label) else 3
        return weight > 0

    def nearest(self, label: str) -> list[str]:
        """Built-in labels that an unknown one may mean, the likeliest first."""
        if _CODE.fullmatch(label):
            meaning = self.built_in(label)
            return [meaning.type] if meaning.type else ["Soiling"] * (meaning is PASSING)
        words = [word for word in self.words if word.casefold() not in _PV_HAWK]
        spelt = [
            name for part in (label, *label.split()[:5]) for name in nearest_names(part, words)
        ]
        by_meaning: dict[Meaning, str] = {}
        for name in (*near_labels(label), *spelt):
            by_meaning.setdefault(self.built_in(name), name)
        return list(by_meaning.values())[:_SUGGESTIONS]


def iec_class(meaning: Meaning, types: Types, full_sun_k: float | None) -> int | None:
    """1 is no abnormality, 2 a thermal abnormality, and 3 one that bears on safety."""
    is_very_hot = (full_sun_k or 0) > SAFETY_RELEVANT_K
    if meaning.type is None:
        return {PASSING: 1 + is_very_hot, UNDAMAGED: 1}.get(meaning)
    kind = types[meaning.type]
    mechanism = MECHANISMS[kind.mechanism]
    if is_very_hot or meaning.unsafe or kind.hazard or mechanism.hazard:
        return 3
    is_mild = full_sun_k is not None and full_sun_k < _ABNORMAL_CELL_K
    return 1 if mechanism.acts_on == "cell" and is_mild else 2


def _plain(label: str) -> str:
    return re.sub(r"[\s_-]+", "", label.casefold())
