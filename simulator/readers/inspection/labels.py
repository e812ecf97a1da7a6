"""What a file's labels mean, by the evidence of the whole file."""

from collections.abc import Sequence

from simulator.errors import Choice
from simulator.readers.table.notes import Notes, in_yaml, quote
from simulator.scenario.catalogue.mechanisms import MECHANISMS, Effect
from simulator.scenario.catalogue.survey_labels import (
    IGNORE,
    IGNORED,
    PASSING,
    UNKNOWN,
    Meaning,
    Vocabulary,
)
from simulator.scenario.catalogue.survey_wordings import names_lasting_harm
from simulator.scenario.catalogue.types import Types
from simulator.scenario.schema.inspection import Inspection

_PV_HAWK = Choice("The codes are PV Hawk's", ("codes",), "pv_hawk")


def vocabulary_for(
    labels: dict[int, str], spec: Inspection, types: Types, notes: Notes
) -> Vocabulary:
    """With PV Hawk's codes only if the file is PV Hawk's: `SH` is another vendor's shading."""
    vocabulary = Vocabulary(types, spec.labels)
    parts = {part for label in set(labels.values()) for part, _ in vocabulary.meanings(label)}
    borrowed = sorted(filter(vocabulary.is_pv_hawk_code, parts))
    if not borrowed:
        return vocabulary
    if spec.codes or vocabulary.are_pv_hawks(parts):
        notes.tell(f"{quote(*borrowed)}: read as PV Hawk's codes.")
        return vocabulary
    vocabulary = Vocabulary(types, spec.labels, with_codes=False)
    lines = [n for n, label in labels.items() if vocabulary.meanings(label)[0][1] is UNKNOWN]
    if 2 * len(lines) > len(labels):
        codes = list(dict.fromkeys(labels[line] for line in lines if labels[line]))
        raise notes.refusal(
            f"What do the codes {quote(*codes)} mean? Vendors use the same letters for different "
            "faults, and nothing shows whose these are.",
            f"Map each to a defect type or to `ignore`, as in `labels: {{{in_yaml(codes[0])}: "
            "hot_spot}`. If they are PV Hawk's, set `codes: pv_hawk`.",
            lines[0],
            [_PV_HAWK, *(choice for code in borrowed for choice in choices_for(code, vocabulary))],
        )
    return vocabulary


def choices_for(label: str, vocabulary: Vocabulary) -> list[Choice]:
    """The nearest meanings of an unknown label, and last that it is to be ignored."""
    return [
        Choice(f"{quote(label)}: {target}", ("labels", label), target)
        for target in dict.fromkeys([*vocabulary.nearest(label), IGNORE])
    ]


def with_cause(
    found: Sequence[tuple[str, Meaning]], cause: str, vocabulary: Vocabulary, types: Types
) -> list[tuple[str, Meaning]]:
    """A root cause may say that heat is only dirt, that it is a larger part's, or add a hazard."""
    (_, reason), *others = vocabulary.meanings(cause)
    label, seen = found[0]
    if others or found[1:] or reason in (UNKNOWN, IGNORED) or vocabulary.is_own(label):
        return list(found)
    explained = [(f"{label} ({cause})", reason)]
    if seen is UNKNOWN and (reason.type or reason is PASSING):
        return explained
    if seen.type is None or seen.unsafe or types[seen.type].hazard:
        return list(found)
    effect = MECHANISMS[types[seen.type].mechanism].effect
    if reason is PASSING and MECHANISMS[types[seen.type].mechanism].acts_on == "cell":
        return list(found) if names_lasting_harm(label) else explained
    if reason.type is None:
        return list(found)
    is_outage = MECHANISMS[types[reason.type].mechanism].effect is Effect.DISCONNECTED
    if is_outage and effect in (Effect.BYPASSED, Effect.DISCONNECTED):
        return explained
    return [*found, (cause, reason)] if types[reason.type].hazard else list(found)
