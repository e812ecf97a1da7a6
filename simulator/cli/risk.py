"""The command that makes Monte Carlo runs."""

from typing import Annotated

import typer

import simulator
from simulator.cli.common import ModelOption, Reports, ScenarioArgument, progress_bar
from simulator.cli.flag_groups import with_flag_groups

DEFAULT_RUNS = 1000

SeedOption = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same draws.")]
WorkersOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="Processes; changes no figure.  [default: one for each core]"),
]


@with_flag_groups
def risk(
    scenario: ScenarioArgument,
    *,
    runs: Annotated[
        int, typer.Option(metavar="N", help="Monte Carlo runs to make.")
    ] = DEFAULT_RUNS,
    seed: SeedOption = 0,
    exact: Annotated[
        bool, typer.Option("--exact", help="Solve every run, and interpolate none. Slow.")
    ] = False,
    break_evens: Annotated[bool, typer.Option(help="Search for the break-evens.")] = True,
    workers: WorkersOption = None,
    model: ModelOption = None,
    reports: Reports,
) -> None:
    """Find P50 to P99, sensitivities and break-evens."""
    with progress_bar("Making Monte Carlo runs") as progress:
        result = simulator.risk(
            scenario,
            runs=runs,
            seed=seed,
            model=model,
            exact=exact,
            break_evens=break_evens,
            workers=workers,
            progress=progress,
        )
    reports.emit(result, f"{scenario.stem}_risk")
