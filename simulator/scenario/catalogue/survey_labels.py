"""What the labels of thermal surveys are taken to mean. The mapping is model-labelled judgement."""

import re
from dataclasses import dataclass

from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.catalogue.types import Types, match_defect_type
from simulator.scenario.names import fold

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


class Vocabulary:
    """The labels of these types, and the user's `own`, which map a label to another."""

    def __init__(self, types: Types, own: dict[str, str] | None = None) -> None:
        self._types = types
        self._own = {_plain(name): target for name, target in (own or {}).items()}
        labels = _NO_DAMAGE | {
            label: Meaning(name, **dict(keys))
            for name, kind in types.items()
            for label, keys in kind.survey_labels.items()
        }
        self.words = [*types, *labels]
        self._as_typed = {label.casefold(): meaning for label, meaning in labels.items()}
        # Codes keep their last letter: `Bhs` is not the plural of `Bh`.
        self._folded = {fold(k): v for k, v in labels.items() if len(k) > _LONGEST_CODE}
        self._known: dict[str, Meaning] = {}

    def built_in(self, label: str) -> Meaning:
        if label not in self._known:
            name = match_defect_type(label, self._types)
            listed = self._as_typed.get(label.casefold()) or self._folded.get(fold(label), UNKNOWN)
            self._known[label] = listed if name in (None, listed.type) else Meaning(name)
        return self._known[label]

    def meanings(self, label: str) -> list[tuple[str, Meaning]]:
        """The label with its meaning or, if it is a list such as `Ze, So`, each with its.
        A list may be written as a program prints it: `['Ze', 'So']`."""

        def meaning(part: str) -> Meaning:
            return self.built_in(self._own.get(_plain(part), part))

        parts = [bare for part in re.split(r"[,;|]", label) if (bare := part.strip(" []'\""))]
        if meaning(label) is UNKNOWN and any(meaning(part) is not UNKNOWN for part in parts):
            return [(part, meaning(part)) for part in parts]
        return [(label, meaning(label))]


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
