"""The Monte Carlo: solve the runs that must be solved, then value them all."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from simulator.decisions.risk.estimate import is_solved_in_part
from simulator.decisions.risk.failures import cost_of_time_out, less_outages, with_failures
from simulator.decisions.risk.figures import Sample, value_runs
from simulator.decisions.risk.ledger import Ledger, ledgers
from simulator.decisions.risk.reserve import Recommended
from simulator.decisions.risk.surface import Surface
from simulator.decisions.risk.variants import Option, Variants
from simulator.decisions.risk.yearly_surface import YearlySurface
from simulator.decisions.workers.tasks import Failure, Run
from simulator.errors import InputError
from simulator.scenario.schema.root import HEALTHY
from simulator.vectors import Floats

_RUNS_PER_TASK = 25
_MANY_ARRIVALS = 200
"""With fewer, a rare run can differ from all that were tested, so every run is solved."""
_LEAST_RUNS_IN_PART = 100
_HEALTHY = Option(HEALTHY)

Report = Callable[[float], None]
"""Called with the share of the work that is done."""


class Contrast(NamedTuple):
    """What a case loses against the healthy plant, or against what its gain is set against. A gain
    may be far smaller than either loss, so it is interpolated, and tested, by itself."""

    case: str
    against: Option = _HEALTHY


class _Job(NamedTuple):
    option: Option
    rows: tuple[int, ...] | None
    """If only these years are solved, the others are NaN."""


def results(run: Run, tasks: Iterable[Any]) -> Iterator[tuple[int, Any]]:
    """No run may be dropped, so one that fails ends the study."""
    for number, result in run(tasks):
        if isinstance(result, Failure):
            raise InputError(*result.problems)
        yield number, result


class MonteCarlo:
    """Its stages are `account`, `solve` and `value`, in that order."""

    def __init__(self, variants: Variants, runs: int, exact: bool, run: Run) -> None:
        self._variants, self._runs, self._exact, self._run = variants, runs, exact, run
        gains = (Contrast(*item) for item in variants.baselines.items())
        self._contrasts = list(dict.fromkeys([*map(Contrast, variants.damages), *gains]))
        self._ledgers: dict[Option, list[Ledger]] = {}
        self.surfaces: dict[Contrast, Surface] = {}

    def account(self, report: Report) -> None:
        outlined = {
            option
            for case, against in self._contrasts
            for option in (Option(case), against)
            if self._is_outlined(case) and option != _HEALTHY
        }
        parts = self._in_chunks(lambda chunk: partial(ledgers, chunk, outlined), report)
        for option in self._variants.options:
            self._ledgers[option] = [ledger for part in parts for ledger in part[option]]

    def solve(self, report: Report) -> None:
        surfaces = self.surfaces = self._new_surfaces()
        healthy = surfaces[Contrast(HEALTHY)]
        solved: dict[tuple[_Job, int], Floats] = {}

        def sound(run: int) -> Floats:
            return np.asarray(healthy.tables(range(run, run + 1))[0])

        def table(contrast: Contrast, run: int) -> Floats:
            own, *other = (solved[job, run] for job in self._jobs(contrast, run))
            return sound(run) + (own - other[0]) if other else own

        done = 0.0
        while rounds := {key: runs for key, s in surfaces.items() if (runs := s.next_round())}:
            # The guess changes from round to round; the share that is done must not go back.
            left = sum(_effort(key.case) * s.likely_to_solve for key, s in surfaces.items())
            step = (1 - done) / max(left, 1)
            wanted: dict[int, dict[_Job, None]] = defaultdict(dict)
            for key, runs in rounds.items():
                for run in runs:
                    for job in (job for job in self._jobs(key, run) if (job, run) not in solved):
                        wanted[run][job] = None
            numbers = list(wanted)
            tasks = (partial(_solve, run, [*these], self._exact) for run, these in wanted.items())
            for index, tables in results(self._run, tasks):
                for job, found in tables.items():
                    solved[job, numbers[index]] = found
                    done = min(done + step * _effort(job.option.case), 1)
                report(done)
            for key, runs in rounds.items():
                surfaces[key].learn({run: table(key, run) for run in runs}, sound)

    def value(self, work: dict[str, Recommended], report: Report) -> dict[str, Sample]:
        variants = self._variants
        repaired = [
            o for o in variants.options if variants.draws_failures(o.case) and not self._exact
        ]
        costs = {
            repaired[number]: found
            for number, found in results(self._run, (partial(_outage_costs, o) for o in repaired))
        }

        def task(chunk: range) -> Any:
            healthy = self.surfaces[Contrast(HEALTHY)].tables(chunk)
            books = {o: found[chunk.start : chunk.stop] for o, found in self._ledgers.items()}

            def with_outages(option: Option, tables: Floats) -> Floats:
                if option not in costs:
                    return tables
                pairs = zip(tables, books[option], strict=True)
                return np.array([less_outages(t, costs[option], b.time_out) for t, b in pairs])

            tables = {key: s.tables(chunk, healthy) for key, s in self.surfaces.items()}
            own = {case: tables[Contrast(case)] for case in variants.damages}
            others = {
                case: with_outages(other, own[case] + (healthy - tables[Contrast(case, other)]))
                for case, other in variants.baselines.items()
            }
            own = {case: with_outages(Option(case), found) for case, found in own.items()}
            return partial(value_runs, chunk, own, others, books, work)

        parts = self._in_chunks(task, report)
        return {
            case: Sample(*map(np.concatenate, zip(*(part[case] for part in parts), strict=True)))
            for case in variants.damages
        }

    def _jobs(self, contrast: Contrast, run: int) -> list[_Job]:
        options = [Option(contrast.case)] + [contrast.against] * (contrast.against != _HEALTHY)
        return [_Job(option, self.surfaces[contrast].years_to_solve(run)) for option in options]

    def _in_chunks(self, task: Callable[[range], Any], report: Report) -> list[Any]:
        starts = range(0, self._runs, _RUNS_PER_TASK)
        chunks = (range(start, min(start + _RUNS_PER_TASK, self._runs)) for start in starts)
        parts = {}
        for index, part in results(self._run, map(task, chunks)):
            parts[index] = part
            report(len(parts) / len(starts))
        return [parts[index] for index in range(len(starts))]

    def _differs_widely(self, case: str) -> bool:
        variants = self._variants
        scattered_storms = variants.events(case) and variants.draws_placement(case)
        return bool(variants.draws_events(case) or variants.drawn_samples(case) or scattered_storms)

    def _is_outlined(self, case: str) -> bool:
        in_circuit = self._variants.simulation.model == "circuit"
        return in_circuit and not self._exact and self._differs_widely(case)

    def _new_surfaces(self) -> dict[Contrast, Surface]:
        variants, runs = self._variants, range(self._runs)
        draws, simulation = variants.draws, variants.simulation
        ageing = [draws.ageing(run) for run in runs]
        levels = np.array([draws.yield_level(run) * draws.price_level(run) for run in runs])
        worth = simulation.appraise(simulation.lifetime.healthy_kw).npv_weights().cost

        def surface(case: str, against: Option) -> Surface:
            if self._is_outlined(case):
                own = [book.outline for book in self._ledgers[Option(case)] if book.outline]
                others = [book.outline for book in self._ledgers[against] if book.outline]
                own = [a.against(b) for a, b in zip(own, others, strict=False)] or own
                in_part = len(runs) >= _LEAST_RUNS_IN_PART and all(
                    is_solved_in_part(simulation, variants.plain(o))
                    for o in (Option(case), against)
                )
                return YearlySurface(own, worth, levels, in_part)
            losses = [
                [sum(spread.at(draws.quantile(n, *key)) for spread in spreads) for n in runs]
                for key, spreads in variants.drawn_losses(case).items()
            ]
            for name in (case, against.case):
                tests = filter(None, (variants.drawn_flash(name, run) for run in runs))
                losses += np.transpose([(t.power_factor, t.scatter_factor) for t in tests]).tolist()
            is_rough = variants.draws_counts(case) or variants.draws_placement(case)
            is_rough |= self._exact and variants.draws_failures(case)
            is_exact = self._exact or case == HEALTHY or self._differs_widely(case)
            is_exact |= _has_few_arrivals(variants, case)
            points = np.column_stack([ageing, *losses])
            kinds = np.array([variants.mechanism_marks(case, run) for run in runs])
            return Surface(points, is_rough, is_exact, worth, levels, kinds)

        return {contrast: surface(*contrast) for contrast in self._contrasts}


def _effort(case: str) -> int:
    """The healthy plant takes a fraction of the time of a case."""
    return 1 if case == HEALTHY else 10


def _solve(run: int, jobs: list[_Job], exact: bool, variants: Variants) -> dict[_Job, Floats]:
    lifetime, tables = variants.lifetime(variants.draws.ageing(run)), {}
    for job in jobs:
        damage, years = variants.drawn(job.option, run), len(lifetime.years)
        if variants.draws_failures(job.option.case) and not exact:
            damage = with_failures(damage, {})
        if job.rows is None:
            tables[job] = variants.sales(damage, lifetime)
            continue
        rows = np.array(job.rows)
        found = variants.sales(damage, lifetime.in_rows(rows))
        tables[job] = np.full((len(found), years), np.nan)
        tables[job][:, rows] = found
    return tables


def _outage_costs(option: Option, variants: Variants) -> Floats:
    damage = variants.plain(option)
    if variants.draws_events(option.case):
        # A storm that may never come must not hide what an outage costs in the other runs.
        now = variants.simulation.timeline.first_year
        past = [[y for y in years if y < now] for years in variants.event_years(option.case)]
        case, with_measures = option
        damage = variants.simulation.place(case, event_years=past, with_measures=with_measures)
    return cost_of_time_out(damage, variants.sales)


def _has_few_arrivals(variants: Variants, case: str) -> bool:
    if not variants.draws_arrivals(case):
        return False
    damage, layout = variants.damages[case], variants.simulation.hardware.layout

    def is_rare(index: int) -> bool:
        part = damage.faults[index].counted_in
        affected = damage.hits.module[damage.hits.fault == index]
        return layout.count("string" if part == "module" else part, affected) < _MANY_ARRIVALS

    return any(is_rare(n) for n, f in enumerate(damage.faults) if f.spec.arrival and not f.recurs)
