"""A measure's `arrays` hold only what changes. This writes them out in full."""

from dataclasses import replace
from datetime import date

from simulator.readers.scenario_file.dates import read_year
from simulator.readers.scenario_file.extends import Family, array_name
from simulator.readers.scenario_file.scalars import UnreadableError
from simulator.readers.scenario_file.shape import shape
from simulator.readers.scenario_file.tree import Node
from simulator.scenario.notation.value_forms import fields_of
from simulator.scenario.schema.measures import Measure
from simulator.timeline import start_of

_OF_THE_MODULE = ("half_cut", "bypass_diodes", "cell_type", "multi_wire", "breakdown_voltage_v")
_RENEWED = {"module": "new_modules_in", "inverter": "new_inverters_in"}


def complete_measures(tree: Node, family: Family, commissioned: date | None) -> None:
    """Each builds on the plant as the case's earlier measures leave it."""
    if "arrays" not in tree.entries or "cases" not in tree.entries:
        return
    for name, case in tree.entries["cases"].entries.items():
        arrays = tree.entries["arrays"].items
        measures = case.entries["measures"].items if "measures" in case.entries else []
        for number, measure in sorted(
            enumerate(measures), key=lambda item: _start(item[1], commissioned)
        ):
            changes = measure.entries.get("arrays")
            if changes is not None and changes.items:
                key = ("cases", name, "measures", number, "arrays")
                arrays = _complete(measure, changes, list(arrays), family, key)


def _start(measure: Node, commissioned: date | None) -> int:
    text = measure.entries["year"].text.strip() if "year" in measure.entries else ""
    try:
        return start_of(read_year(text, fields_of(Measure)["year"][0], "year", commissioned))
    except UnreadableError:
        return 0


def _complete(
    measure: Node, changes: Node, arrays: list[Node], family: Family, key: tuple[str | int, ...]
) -> list[Node]:
    names = [array_name(array) for array in arrays]
    renewed: dict[str, list[Node]] = {listed: [] for listed in _RENEWED.values()}
    for position, change in enumerate(changes.items):
        named = array_name(change) and array_name(change) in names
        index = names.index(array_name(change)) if named else position
        if change.value is None:
            remedy = "Write `{}` to leave it as it is."
            family.problems.append(change.problem("A measure cannot remove an array.", remedy, key))
        elif index >= len(names):
            index = len(arrays)
            arrays.append(change)
        else:
            kept = _without_old_module(arrays[index], change)
            arrays[index] = family.merge(
                kept, replace(change, form=change.form and kept.form), (*key, index)
            )
        for given, listed in _RENEWED.items():
            if given in change.entries:
                renewed[listed].append(Node(str(index + 1), change.file, change.line))
    measure.entries["arrays"] = replace(changes, value=arrays)
    for listed, numbers in renewed.items():
        node = shape(replace(changes, value=numbers), fields_of(Measure)[listed])
        measure.entries.setdefault(listed, node)
    return arrays


def _without_old_module(array: Node, change: Node) -> Node:
    """What described the old module does not describe another."""
    old, new = array.entries.get("module"), change.entries.get("module")
    if new is None or (old is not None and new.text and new.text == old.text):
        return array
    dropped = ("module", *_OF_THE_MODULE)
    return replace(array, value={k: v for k, v in array.entries.items() if k not in dropped})
