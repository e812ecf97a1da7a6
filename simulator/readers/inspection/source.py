"""Reads a case's inspection, and says what became of every row."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from simulator.errors import InputError, Problem
from simulator.readers.inspection.addresses import AddressError, Addresses
from simulator.readers.inspection.labels import choices_for
from simulator.readers.inspection.places import mechanism_of, place_anomalies
from simulator.readers.inspection.records import (
    DAMAGE,
    FIXED,
    OUTAGE,
    REPEAT,
    Anomaly,
    Findings,
    warn_of_rows,
)
from simulator.readers.inspection.rows import read_anomalies
from simulator.readers.table.notes import Notes, quote
from simulator.scenario.catalogue.survey_labels import (
    PASSING,
    UNDAMAGED,
    UNKNOWN,
    Vocabulary,
    iec_class,
)
from simulator.scenario.names import suggest
from simulator.scenario.schema.inspection import Inspection
from simulator.scenario.schema.root import Scenario

_LABELS_WITH_CHOICES = 100
"""More unknown labels than this are free text, for which the search would be slow."""


def read_inspection(spec: Inspection, scenario: Scenario) -> Findings:
    """Problems' keys count from the inspection block."""
    notes, addresses, types = Notes(spec.file), Addresses(scenario.arrays), scenario.types
    if problems := list(_block_problems(spec, scenario, addresses)):
        raise InputError(*problems)
    anomalies = read_anomalies(spec, scenario, notes)
    is_own = "unsafe_delta_t_k" in spec.model_fields_set
    limit_k = (spec if is_own else scenario.repair).unsafe_delta_t_k
    denied = []
    for anomaly in anomalies:
        if anomaly.treatment == UNDAMAGED.treatment and anomaly.meaning is not UNDAMAGED:
            anomaly.iec_class = 1
            denied.append(anomaly)
        elif anomaly.treatment not in (FIXED, OUTAGE):
            heat_k = anomaly.full_sun_k
            has_hazard = bool(anomaly.meaning.type and types[anomaly.meaning.type].hazard)
            anomaly.unsafe = has_hazard or anomaly.meaning.unsafe or (heat_k or 0) > limit_k
            anomaly.iec_class = iec_class(anomaly.meaning, types, heat_k)
    warn_of_rows(
        notes,
        (row for row in denied if (row.delta_t_at_1000_k or 0) > limit_k),
        "Dangerously hot when surveyed, though the status says that nothing is wrong",
        "No repair is planned.",
        "Look at them again in full sun.",
    )
    place_anomalies(anomalies, addresses, types, notes)
    _warn(anomalies, scenario, notes)
    if spec.coverage_pct < 100:
        notes.warn(
            f"The survey covered {spec.coverage_pct:g} % of the plant. The rest is given faults "
            "like those found, in supposed places, and none of any other type.",
            "Survey the rest before sending a crew to a place that is not in this file.",
        )
    counts = Counter(anomaly.treatment for anomaly in anomalies)
    told = ", ".join(f"{count:,} {treatment}" for treatment, count in counts.most_common())
    description = " ".join([f"{Path(spec.file).name}: {told or 'no findings'}.", *notes.understood])
    return Findings(
        notes.file, tuple(anomalies), spec.temp_cell_c, description, tuple(notes.warnings)
    )


def _block_problems(
    spec: Inspection, scenario: Scenario, addresses: Addresses
) -> Iterable[Problem]:
    vocabulary = Vocabulary(scenario.types)
    for label, target in spec.labels.items():
        if vocabulary.built_in(target) is UNKNOWN:
            remedy = suggest(target, ["ignore", *vocabulary.words])
            yield Problem(f"There is no defect type `{target}`.", remedy, key=("labels", label))
    if spec.year is not None and spec.year > scenario.years:
        message = f"Year {spec.year} is after the plant's last year, {scenario.years}."
        yield Problem(message, "Give a year of operation, counted from 1.", key=("year",))
    try:
        addresses.array_index(str(spec.array or 1))
    except AddressError as error:
        yield Problem(f"{error}.", "Give an array's number or `name`.", key=("array",))


def _warn(anomalies: list[Anomaly], scenario: Scenario, notes: Notes) -> None:
    warn = partial(warn_of_rows, notes)
    by_treatment, unknown = defaultdict(list), defaultdict(list)
    for anomaly in anomalies:
        by_treatment[anomaly.treatment].append(anomaly)
    for anomaly in by_treatment[UNKNOWN.treatment]:
        unknown[anomaly.label].append(anomaly)
    vocabulary = Vocabulary(scenario.types)
    warn(unknown.pop("", []), "No label", "No loss is counted.", "Fill it in.")
    for number, (label, rows) in enumerate(unknown.items()):
        choices = choices_for(label, vocabulary) if number < _LABELS_WITH_CHOICES else []
        near = [str(choice.value) for choice in choices[:-1]]
        remedy = f"Did you mean {' or '.join(f'`{name}`' for name in near)}? " * bool(near)
        example = f"`labels: {{{quote(label)}: {near[0] if near else 'TYPE'}}}`"
        remedy += f"Map it to a defect type or to `ignore`, as in {example}."
        warn(rows, f"Unknown label {quote(label)}", "No loss is counted.", remedy, choices)
    warn(
        [anomaly for anomaly in by_treatment[DAMAGE] if (anomaly.delta_t_k or 0) < 0],
        "Colder than the reference",
        "A fault is warmer, so the heat of these and of the other rows may be understated.",
        "Name the column of differences, as in `columns: {delta_t: HEADER}`.",
    )
    passing = by_treatment[PASSING.treatment]
    labels = quote(*dict.fromkeys(anomaly.label for anomaly in passing))
    remedy = "Clean or clear them; a lasting loss belongs under the array's `losses`."
    warn(passing, f"Soiling or shade ({labels})", "This is not counted as damage.", remedy)
    unplanned = [*passing, *by_treatment[UNKNOWN.treatment]]
    hot = [anomaly for anomaly in unplanned if anomaly.unsafe]
    warn(
        hot, "Dangerously hot, but not known damage", "No repair is planned.", "Look at them soon."
    )
    warn(
        [anomaly for anomaly in by_treatment[DAMAGE] if anomaly.place_assumed],
        "No full position",
        "Each is put on a healthy part at random, within as much of the position as is given.",
        "Losses depend on which faults share a string: add the positions if you have them.",
    )
    warn(
        [a for a in by_treatment[REPEAT] if mechanism_of(a, scenario.types).in_module],
        "The same fault as another row, in the same place",
        "The worst of each is counted, once.",
        "If they are different modules, check how the file numbers its strings.",
    )
    latest = max((anomaly.year for anomaly in by_treatment[DAMAGE]), default=0)
    if latest > (now := scenario.timeline.first_year):
        remedy = (
            "a later `valuation_date`" if scenario.commissioned else f"`current_year: {latest}`"
        )
        notes.warn(
            f"The survey is from year {latest}, but the plant is valued from year {now}.",
            f"For today's money, with the past as sunk, set {remedy}.",
        )
