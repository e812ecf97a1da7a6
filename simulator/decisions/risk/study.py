"""The risk in every case of a scenario."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import partial

import numpy as np
import pandas as pd

from simulator.conventions import StageName, Steps
from simulator.decisions.risk.break_even import BreakEven, searches
from simulator.decisions.risk.draws import Spreads, resolve_spreads
from simulator.decisions.risk.figures import HIGH_IS_GOOD, Sample, figures_of
from simulator.decisions.risk.ledger import plain_ledger
from simulator.decisions.risk.quantiles import Quantiles, chance_pct, quantiles
from simulator.decisions.risk.reserve import Recommended, recommended
from simulator.decisions.risk.sampling import Contrast, MonteCarlo, Report, results
from simulator.decisions.risk.sensitivity import sensitivities
from simulator.decisions.risk.surface import Surface
from simulator.decisions.risk.variants import Option, Solved, Variants
from simulator.decisions.workers.pool import open_workers
from simulator.decisions.workers.tasks import Run, one_thread
from simulator.defects.faults import Fault
from simulator.defects.loss_ranges import loss_ranges
from simulator.economics.financing import is_below
from simulator.errors import InputError, Problem
from simulator.maintenance.warnings import drawn_insurance_warnings
from simulator.readers.inputs import Inputs
from simulator.scenario.schema.cases import Event
from simulator.scenario.schema.root import HEALTHY, Model
from simulator.study.hazards import safety_flags
from simulator.study.result import SafetyFlag
from simulator.study.simulation import Simulation

MAX_RUNS = 100_000
_ENOUGH_RUNS = 500
_RUNS_PER_WORKER = 100
"""Fewer take less time than starting a process does."""
_LOPSIDED = 0.1
_NO_GAIN = 1e-6
"""Rounding alone must not make a measure pay."""
_STEPS = 1000


@dataclass(frozen=True)
class Sampling:
    runs: int = 1000
    seed: int = 0
    exact: bool = False
    """Solve every run, and interpolate none."""

    def __post_init__(self) -> None:
        if not (isinstance(self.runs, int) and 1 <= self.runs <= MAX_RUNS):
            remedy = f"Give a whole number from 1 to {MAX_RUNS:,}."
            raise InputError(Problem(f"There cannot be {self.runs} runs.", remedy))
        if not (isinstance(self.seed, int) and self.seed >= 0):
            raise InputError(Problem(f"{self.seed} is no seed.", "Give a whole number from 0."))


@dataclass(frozen=True)
class CaseRisk:
    name: str
    faults: tuple[Fault, ...]
    figures: dict[str, Quantiles]
    """By the names in HIGH_IS_GOOD."""
    chance_of_loss_pct: float
    """Of an NPV below zero."""
    chance_of_loss_error_pct: float
    chance_of_breach_pct: float | None
    """Of a DSCR below the covenant in any year. None without a covenant."""
    chance_of_breach_error_pct: float | None
    events: tuple[tuple[Event, float], ...]
    """Each with the share of runs in which it comes, from the current year on [%]."""
    samples: pd.DataFrame
    """Index `run`, from 1, with a column for each figure."""
    years: pd.DataFrame
    """Index `year`: p50_ and p90_ of energy_kwh, repair_cost and cumulative_repair_cost."""
    reserve_years: tuple[int, int] | None
    """The first and the last year of the work that `maintenance_reserve` is for, in any run."""
    solved_runs: int
    interpolation_error_pct: float | None
    chance_measures_pay_pct: float | None = None
    """Of an `npv_gain` above zero. None without measures."""
    chance_measures_pay_error_pct: float | None = None
    sensitivities: pd.DataFrame | None = None
    break_evens: pd.DataFrame | None = None
    safety_flags: tuple[SafetyFlag, ...] = ()
    """The deterministic run's."""


@dataclass(frozen=True)
class RiskStudy:
    inputs: Inputs
    model: Model
    sampling: Sampling
    spreads: Spreads
    ageing_pct_per_year: float
    cases: dict[str, CaseRisk]
    """`healthy` first, and the rest in the scenario's order."""
    warnings: tuple[Problem, ...]


def study_risk(
    simulation: Simulation,
    sampling: Sampling,
    workers: int | None = None,
    progress: Steps | None = None,
    explain: bool = True,
    break_evens: bool = True,
) -> RiskStudy:
    """`explain` adds safety flags, sensitivities and, if they are wanted, break-evens."""

    groups, tell = simulation.groups, progress or Steps(None)
    found: dict[str, CaseRisk] = {}
    doubts: list[Problem] = []
    for number, own in enumerate(groups):

        def report(name: StageName, share: float, done: int = number) -> None:
            tell(round(_STEPS * (done + share) / len(groups)), _STEPS, name)

        variants = Variants(own, sampling.seed)
        found = _cases_of(variants, sampling, workers, report, explain, break_evens) | found
        doubts += _warnings(variants, sampling.runs)
    cases = {
        name: _across(simulation, found, name) for name in (HEALTHY, *simulation.scenario.cases)
    }
    return RiskStudy(
        inputs=simulation.inputs,
        model=simulation.model,
        sampling=sampling,
        spreads=resolve_spreads(simulation),
        ageing_pct_per_year=simulation.ageing_pct_per_year,
        cases=cases,
        warnings=(*simulation.warnings, *map(simulation.inputs.locate, dict.fromkeys(doubts))),
    )


def _cases_of(
    variants: Variants,
    sampling: Sampling,
    workers: int | None,
    report: Callable[[StageName, float], None],
    explain: bool,
    break_evens: bool,
) -> dict[str, CaseRisk]:
    def stage(name: StageName, start: float, stop: float) -> Report:
        return lambda share: report(name, start + share * (stop - start))

    options, runs = variants.options, sampling.runs
    with one_thread(), open_workers(variants, workers, runs // _RUNS_PER_WORKER) as run:
        names = list(variants.damages)
        tasks = [*(partial(recommended, n) for n in names), *(partial(_plain, o) for o in options)]
        found = dict(results(run, tasks))
        work = {name: found[number] for number, name in enumerate(names)}
        plain = {option: found[number] for number, option in enumerate(options, len(names))}
        monte_carlo = MonteCarlo(variants, runs, sampling.exact, run)
        monte_carlo.account(stage("schedule", 0, 0.15))
        monte_carlo.solve(stage("solve", 0.15, 0.7))
        samples = monte_carlo.value(work, stage("value", 0.7, 0.85 if explain else 1))
        cases = {
            name: _case(
                variants, name, plain, work[name], sample, monte_carlo.surfaces[Contrast(name)]
            )
            for name, sample in samples.items()
        }
        if explain:
            cases = _explained(variants, cases, plain, break_evens, run, stage("solve", 0.85, 1))
    return cases


def _across(simulation: Simulation, cases: dict[str, CaseRisk], name: str) -> CaseRisk:
    """A loss or a gain against a case of another simulation. Their runs have the same draws."""
    case, own = cases[name], simulation.scenario.cases.get(name)
    if own is None:
        return case
    samples, figures = case.samples.copy(), dict(case.figures)
    for key, other, sign in (("npv_loss", HEALTHY, -1), ("npv_gain", own.like, 1)):
        if other and simulation.of_case(other) is not simulation.of_case(name):
            samples[key] = sign * (samples["npv"] - cases[other].samples["npv"])
            plain = sign * ((figures["npv"].plain or 0) - (cases[other].figures["npv"].plain or 0))
            figures[key] = quantiles(samples[key].to_numpy(), HIGH_IS_GOOD[key], plain)
    pays = chance_pct(samples["npv_gain"].to_numpy() > _NO_GAIN) if own.measures else (None, None)
    return replace(
        case,
        samples=samples,
        figures=figures,
        chance_measures_pay_pct=pays[0],
        chance_measures_pay_error_pct=pays[1],
    )


def _plain(option: Option, variants: Variants) -> Solved:
    return variants.solve(variants.plain(option))


def _safety(case: str, variants: Variants) -> tuple[SafetyFlag, ...]:
    return safety_flags(variants.simulation, case, variants.damages[case])


def _case(
    variants: Variants,
    name: str,
    plain: dict[Option, Solved],
    work: Recommended,
    sample: Sample,
    surface: Surface,
) -> CaseRisk:
    simulation, damage = variants.simulation, variants.damages[name]
    others = [Option(HEALTHY), *filter(None, [variants.baselines.get(name)])]
    as_plain = figures_of(
        variants.appraise(plain[Option(name)]),
        plain_ledger(variants, Option(name)),
        work,
        *(variants.appraise(plain[other]).npv for other in others),
    )
    index = pd.RangeIndex(1, len(sample.figures) + 1, name="run")
    samples = pd.DataFrame(sample.figures, index, list(HIGH_IS_GOOD))
    yearly = {
        "energy_kwh": (sample.energy_kwh, True),
        "repair_cost": (sample.repair_cost, False),
        "cumulative_repair_cost": (sample.repair_cost.cumsum(axis=1), False),
    }
    years: dict[str, list[float | None]] = {}
    for key, (values, high_is_good) in yearly.items():
        found = [quantiles(year, high_is_good) for year in values.T]
        years |= {f"{p}_{key}": [getattr(year, p) for year in found] for p in ("p50", "p90")}
    ahead = simulation.timeline.years_ahead
    chance, error = chance_pct(samples["npv"].to_numpy() < 0)
    finance = simulation.scenario.finance
    breached = is_below(samples["min_dscr"].to_numpy(), finance.covenant_dscr)
    breach, breach_error = chance_pct(breached) if finance.covenant_dscr else (None, None)
    spent = ahead[sample.reserve.any(axis=0)]
    storms = [variants.event_years(name, run) for run in range(len(samples))]
    comes = [[max(years, default=0) >= ahead[0] for years in run] for run in storms]
    return CaseRisk(
        name=name,
        faults=damage.faults,
        figures={
            key: quantiles(samples[key].to_numpy(), high_is_good, value)
            for (key, high_is_good), value in zip(HIGH_IS_GOOD.items(), as_plain, strict=True)
        },
        chance_of_loss_pct=chance,
        chance_of_loss_error_pct=error,
        chance_of_breach_pct=breach,
        chance_of_breach_error_pct=breach_error,
        events=tuple(zip(variants.events(name), 100 * np.mean(comes, axis=0), strict=True)),
        samples=samples,
        years=pd.DataFrame(
            {**years, **simulation.timeline.days_of(ahead, as_periods=True)},
            pd.Index(ahead, name="year"),
        ),
        reserve_years=(int(spent[0]), int(spent[-1])) if len(spent) else None,
        solved_runs=surface.solved,
        interpolation_error_pct=surface.error_pct,
    )


def _explained(
    variants: Variants,
    cases: dict[str, CaseRisk],
    plain: dict[Option, Solved],
    break_evens: bool,
    run: Run,
    report: Report,
) -> dict[str, CaseRisk]:
    healthy = plain[Option(HEALTHY)]
    healthy_npv = variants.appraise(healthy).npv
    if variants.reference is not variants:
        healthy, cases = (
            _plain(Option(HEALTHY), variants.reference),
            {n: c for n, c in cases.items() if n != HEALTHY},
        )
    tasks: list[tuple[str, Callable[[Variants], object]]] = []
    for name in cases:
        tasks.append((name, partial(_safety, name)))
        own = plain[Option(name)]
        tasks.append((name, partial(sensitivities, name, own, healthy)))
        if break_evens:
            tasks += [(name, task) for task in searches(variants, name, own, healthy_npv)]
    answers = {}
    for number, answer in results(run, (task for _, task in tasks)):
        answers[number] = answer
        report(len(answers) / len(tasks))
    explained = {}
    for name, case in cases.items():
        flags, tornado, *found = (answers[n] for n, (owner, _) in enumerate(tasks) if owner == name)
        table = pd.DataFrame(map(asdict, found), columns=[f.name for f in fields(BreakEven)])
        table = table.astype({"value": np.float64})
        explained[name] = replace(
            case, safety_flags=flags, sensitivities=tornado, break_evens=table
        )
    return explained


def _warnings(variants: Variants, runs: int) -> Iterator[Problem]:
    spreads, scenario = variants.draws.spreads, variants.simulation.scenario
    if spreads.vary and runs < _ENOUGH_RUNS:
        yield Problem(
            f"With only {runs} run{'s' * (runs > 1)}, the tails are rough, and P99 most of all.",
            "Use 1,000 or more for figures to hand on.",
        )
    if spreads.yield_sigma_pct and "yield_sigma_pct" not in scenario.risk.model_fields_set:
        yield Problem(
            f"A published {spreads.yield_sigma_pct:g} % is a placeholder for the yield's "
            "uncertainty.",
            "Give your yield study's figure as `yield_sigma_pct` under `risk`.",
            key=("risk", "yield_sigma_pct"),
        )
    for name, damage in variants.simulation.damages.items():
        yield from drawn_insurance_warnings(scenario, name, damage)
    lopsided = {
        f"`{loss}` of {fault.kind.title or fault.type} "
        f"({spread.at(0.5):.3g} against {spread.likeliest:.3g})": fault.origin.key
        for damage in variants.damages.values()
        for fault in damage.faults
        for (_, loss), spread in loss_ranges(fault).items()
        if fault.catalogue_values
        and abs(spread.at(0.5) - spread.likeliest) > _LOPSIDED * spread.at(0.5)
    }
    if lopsided and "losses" in spreads.vary:
        yield Problem(
            "Where a range is lopsided, the median that is drawn is not the deterministic run's "
            f"value: {', '.join(lopsided)}.",
            "To keep a loss fixed, give it yourself.",
            key=next(iter(lopsided.values())),
        )
