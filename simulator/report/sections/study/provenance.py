"""What a report was made from, so that it can be made again."""

import io
from collections.abc import Mapping
from datetime import date
from typing import Any

from ruamel.yaml import YAML

from simulator.report.document import Column, Part, Section, Show, Table
from simulator.report.sections.study.common import (
    idle_ageing_keys,
    idle_finance_keys,
    idle_keys,
    short_paths,
)
from simulator.study.result import Study


def provenance_section(study: Study) -> Section:
    paths = short_paths(study)
    files = [[paths[str(file.path)], file.sha256] for file in study.inputs.files]
    understood = [[_shortened(line, paths)] for line in study.inputs.understood]
    parts: list[Part] = [
        Table("Input files", [Column("File"), Column("SHA-256", is_code=True)], files),
        Table("What was read", [Column("How the inputs were understood")], understood),
        Table("Versions", [Column("Program"), Column("Version")], list(study.versions.items())),
        Table(
            "Resolved scenario",
            [Column("YAML", is_code=True)],
            [[line] for line in resolved_scenario(study).splitlines()],
            note="With its defaults and all that it extends. Saved beside the scenario, it runs.",
            show=Show.WORKBOOK | Show.PAGE,
            is_detail=True,
        ),
    ]
    return Section("Provenance", parts, is_background=True, reader="workings")


def resolved_scenario(study: Study) -> str:
    # An inspection's defects come from its file again, and must not be there twice.
    inspected = {
        name: {"defects": set(range(-len(findings.defects), 0))}
        for name, findings in study.inputs.inspections.items()
    }
    given = study.inputs.scenario
    cases: dict[str, Any] = {
        name: inspected.get(name, {})
        | ({"ageing": idle_ageing_keys(case.ageing)} if case.ageing else {})
        for name, case in given.cases.items()
    }
    idle: dict[str, Any] = {"ageing": idle_ageing_keys(given.ageing), "cases": cases}
    idle |= {"finance": idle_finance_keys(study), **dict.fromkeys(idle_keys(study), True)}
    if (
        given.commissioned
        and given.measured
        and "start_age_years" not in given.measured.model_fields_set
    ):
        idle["measured"] = {"start_age_years"}
    scenario = study.inputs.scenario.model_dump(exclude_none=True, exclude=idle)
    scenario["model"] = study.model
    # Each of these limits follows the other unless it is given, so a default must stay unsaid.
    blocks: list[tuple[Any, dict[str, Any]]] = [(given.repair, scenario["repair"])]
    for name, case in given.cases.items():
        written = scenario["cases"][name]
        blocks += [(case.inspection, written["inspection"])] if case.inspection else []
        blocks += zip(case.earlier_inspections, written["earlier_inspections"], strict=True)
        if not case.earlier_inspections:
            del written["earlier_inspections"]
    for block, keys in blocks:
        if "unsafe_delta_t_k" not in block.model_fields_set:
            del keys["unsafe_delta_t_k"]
    yaml, text = YAML(typ="safe"), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 80
    yaml.dump(_portable(scenario, short_paths(study)), text)
    return text.getvalue()


def _portable(value: Any, paths: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {_portable(key, {}): _portable(item, paths) for key, item in value.items()}
    if isinstance(value, list):
        return [_portable(item, paths) for item in value]
    if isinstance(value, date):
        return str(value)
    return paths.get(value, value) if isinstance(value, str) else value


def _shortened(text: str, paths: Mapping[str, str]) -> str:
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, paths[path])
    return text
