"""The command that runs a folder of plants."""

from pathlib import Path
from typing import Annotated

import typer

import simulator
from simulator.cli.common import ModelOption, Reports, progress_bar
from simulator.cli.flag_groups import with_flag_groups
from simulator.cli.risk import DEFAULT_RUNS, SeedOption, WorkersOption


@with_flag_groups
def portfolio(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A scenario for each plant.")],
    *,
    case: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The case that counts.  [default: the costliest]"),
    ] = None,
    repairs: Annotated[bool, typer.Option(help="Plan each plant's repairs.")] = True,
    risk: Annotated[bool, typer.Option("--risk", help="Also make Monte Carlo runs.")] = False,
    runs: Annotated[
        int | None,
        typer.Option(
            metavar="N", help=f"Monte Carlo runs; implies --risk.  [default: {DEFAULT_RUNS}]"
        ),
    ] = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster's workers.")
    ] = None,
    model: ModelOption = None,
    reports: Reports,
) -> None:
    """Add up and rank a folder of plants. Exits with 1 if some failed."""
    from simulator.report.formatting import printable

    with progress_bar("Running the plants") as progress:
        result = simulator.portfolio(
            folder,
            case=case,
            repairs=repairs,
            runs=DEFAULT_RUNS if risk and runs is None else runs,
            seed=seed,
            model=model,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    reports.emit(result, "portfolio")
    for file, problems in result.failed.items():
        for problem in problems:
            typer.echo(printable(f"Error: {file} is left out. {problem}"), err=True)
    if result.failed:
        raise typer.Exit(1)
