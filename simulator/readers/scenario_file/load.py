"""Read a scenario and the files that it extends, as far as they can be read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from simulator.errors import InputError, Problem
from simulator.readers.scenario_file.build import Builder
from simulator.readers.scenario_file.dates import read_day
from simulator.readers.scenario_file.extends import ROOT_FORM, Family
from simulator.readers.scenario_file.mapping import node_of
from simulator.readers.scenario_file.memo import Memo
from simulator.readers.scenario_file.price_tables import PriceTables
from simulator.readers.scenario_file.repowering import complete_measures
from simulator.readers.scenario_file.scalars import UnreadableError
from simulator.readers.scenario_file.shape import shape
from simulator.readers.scenario_file.tree import Node
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.checks.spelling import normalise
from simulator.scenario.schema.root import Scenario


@dataclass(frozen=True)
class ScenarioFile:
    """A normalised draft with the problems of single values. The checks between keys come later."""

    draft: PartlyRead
    tree: Node
    path: Path
    """For a mapping, a name in the folder that its paths count from."""
    files: tuple[Path, ...]
    """The scenario files, and then every file that they name."""
    problems: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    family: Family
    memo: Memo

    def changed(self, changes: Mapping[str, Any]) -> "ScenarioFile":
        """With these keys merged in, as by a file that extends this one."""
        family = replace(self.family, problems=[], warnings=list(self.family.warnings))
        child = node_of(changes, str(self.path.with_name("(reprice)")))
        # Forms are known by identity, which a tree that was pickled has lost.
        merged = family.merge(shape(self.tree, (ROOT_FORM,)), shape(child, (ROOT_FORM,)), ())
        tree = replace(self.tree, value=merged.value)
        return _built(tree, family, self.path, self.draft.scenario.name, Memo(self.memo))


def read_scenario(source: Path | Mapping[str, Any], folder: Path = Path()) -> ScenarioFile:
    """Raises only where nothing more can be checked: the file, or a parent, cannot be parsed."""
    family = Family()
    if isinstance(source, Path):
        path, name, tree = source, source.stem, family.read(source)
    else:
        path, name = folder / "(mapping)", Scenario.model_fields["name"].default
        tree = family.with_parents(node_of(source, str(path)))
    complete_measures(tree, family, _commissioned(tree))
    return _built(tree, family, path.resolve(), name, Memo())


def _commissioned(tree: Node) -> date | None:
    """Every other date is read by it, so nothing more can be checked if it is wrong."""
    node = tree.entries.get("commissioned")
    if node is None or node.value is None:
        return None
    try:
        return read_day(node.text)
    except UnreadableError as error:
        raise InputError(node.problem(error.args[0], error.args[1], ("commissioned",))) from None


def _built(tree: Node, family: Family, path: Path, name: str, memo: Memo) -> ScenarioFile:
    builder = Builder(family.complete, memo, _commissioned(tree))
    scenario = builder.block(tree, Scenario, ())
    problems = (*family.problems, *builder.problems)
    if not builder.complete:
        raise InputError(*problems)
    if "name" not in scenario.model_fields_set:
        scenario = scenario.model_copy(update={"name": name})
    tables = PriceTables(memo)
    draft = tables.written_out(normalise(PartlyRead(scenario, frozenset(builder.unread))))
    files = tuple(dict.fromkeys(family.files + builder.files))
    warnings = (*family.warnings, *builder.warnings, *tables.warnings)
    problems = (*problems, *tables.problems)
    return ScenarioFile(draft, tree, path, files, problems, warnings, family, memo)
