"""The commands that help to write a scenario."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import simulator
from simulator.cli.common import ModelOption, ScenarioArgument, show

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON only.")]


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("scenario.yaml"),
    example: Annotated[
        str, typer.Option(metavar="NAME", help="rooftop, survey, thesis_1, vestby, kumasi, ...")
    ] = "rooftop",
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write an example scenario to start from."""
    path, *tables = simulator.init(path, example=example, force=force)
    for table in tables:
        typer.echo(f"Wrote {table}, which the scenario reads.")
    # Double quotes, because the shells of Windows know them too.
    typed = f'"{path}"' if re.search(r"[^\w./\\:-]", str(path)) else path
    typer.echo(f"Wrote {path}. Edit it, then: pvdefect run {typed}")


def check(
    scenario: ScenarioArgument, model: ModelOption = None, as_json: JsonOption = False
) -> None:
    """Report everything that is wrong or doubtful in a scenario."""
    from simulator.report.sections.catalogues import check_document

    checked = simulator.check(scenario, model=model)
    _print_json(checked) if as_json else show(check_document(checked))


def defects(
    catalogue: Annotated[
        Literal["thesis", "field"], typer.Option(help="Whose default losses to show.")
    ] = "thesis",
    as_json: JsonOption = False,
) -> None:
    """List the defect types and measured rates, with sources."""
    from simulator.report.sections.catalogues import defects_document

    types = simulator.defect_types(catalogue)
    _print_json({"defects": types}) if as_json else show(defects_document(catalogue))


def modules(
    query: Annotated[list[str], typer.Argument(help="Words in the name, such as: CS6P 250")],
    inverters: Annotated[bool, typer.Option("--inverters", help="Search inverters.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Search the CEC library for a module or an inverter."""
    from simulator.report.sections.catalogues import equipment_document

    words = " ".join(query)
    found = simulator.search_modules(words, inverters=inverters).to_dict("records")
    if as_json:
        _print_json({"inverters" if inverters else "modules": found})
    else:
        show(equipment_document(words, found, inverters))


def schema(as_json: JsonOption = True) -> None:
    """Print a JSON Schema of scenario files, for editors."""
    from simulator.report.json_text import json_text

    typer.echo(json_text(simulator.schema()))


def _print_json(data: dict[str, Any]) -> None:
    from simulator.report.json_text import json_text

    typer.echo(json_text({"format": 1} | data))
