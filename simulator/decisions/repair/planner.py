"""The best jobs for some years of a case: safety first, then repairs and regrouping."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from simulator.decisions.repair.gains import exact_gains, gains
from simulator.decisions.repair.groups import Site
from simulator.decisions.repair.isolation import MISMATCH, isolations
from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.one_block import ROUNDING
from simulator.decisions.repair.regroup import Pool, pools, regrouping
from simulator.decisions.repair.renewal import Failures, Outlook, comes_again
from simulator.decisions.repair.search import best_jobs
from simulator.decisions.repair.watch import Watch
from simulator.decisions.repair.work import Proposal, visit_years
from simulator.defects.damage import NEVER
from simulator.scenario.catalogue.remedies import ISOLATIONS
from simulator.vectors import Ints

SMALL_PLANT_HITS = 2_000
"""Up to so many faults, a few more solves of the whole plant take no time to speak of."""
_FEW_GROUPS, _PRUNINGS = 4, 4
_INSURED_SHARES = 0.5, 1.0


@dataclass(frozen=True)
class Draft:
    """The plan for the years of one brief."""

    jobs: list[Proposal]
    ledger: Ledger
    """With the further failures of the parts that the jobs repair, as is `known`."""
    known: Ints
    """The year in which each hit is found."""
    is_exact: bool = False
    """Every possible plan was weighed."""

    @property
    def actions(self) -> list[list[Proposal]]:
        """Its jobs in lots with the same defects, remedy, year and reasons."""
        faults, alike = self.ledger.workshop.damage.hits.fault, defaultdict(list)
        for job in self.jobs:
            held = frozenset(faults[list(job.rows)].tolist())
            alike[held, job.remedy, job.year, *self.ledger.reasons_for(job)].append(job)
        return list(alike.values())


def best_draft(ledger: Ledger, report: Callable[[float], None] = lambda _: None) -> Draft:
    """For an owner who sees each fault appear. `report` is told the share of the work done."""
    plain, damage = Outlook(ledger, Watch(tuple(ledger.years.tolist()))), ledger.workshop.damage
    known, is_rough = damage.hits.onset, ledger.brief.is_rough
    site = Site(plain, [], known)
    report(0.2)
    jobs, is_exact = best_jobs(site, thorough=not is_rough)
    jobs, outlook = _with_insurance(jobs, plain, [], known)
    report(0.5)
    is_exact &= not any(isolations(ledger, jobs, known, MISMATCH))
    jobs, candidates = _with_isolation(jobs, outlook, [], known), list(pools(ledger))
    every_year = is_exact and len(site.groups) <= _FEW_GROUPS
    for number, pool in enumerate(candidates, 1):
        jobs = _with_regrouping(outlook, jobs, pool, every_year)
        report(0.5 + 0.3 * number / len(candidates))
    jobs = jobs if is_rough else _pruned(ledger, jobs, [])
    movable = any(regrouping(ledger, pool, pool.year, []) for pool in candidates)
    by_chance = damage.where(comes_again).any()
    is_exact = not len(known) or (is_exact and ledger.is_linear and not (movable or by_chance))
    draft = _with_renewals(Draft(jobs, ledger, known, is_exact), outlook, is_best=True)
    return draft if is_rough or ledger.is_linear else without_losers(draft)


def draft_watching(ledger: Ledger, watch: Watch, best: Draft) -> Draft:
    """For an owner who can repair only what is found. It keeps those of the best plan's
    regroupings whose modules are known in time, and isolates only from the year in which that plan
    first does, at a cautious estimate of the mismatch."""
    outlook, known = Outlook(ledger, watch), watch.found(ledger.workshop.damage, ledger.layout)
    is_same = ledger.brief is best.ledger.brief
    moves = [j for j in best.jobs if is_same and j.targets and known[list(j.rows)].max() <= j.year]
    jobs, _ = best_jobs(Site(outlook, moves, known), thorough=False)
    jobs, _ = _with_insurance(jobs, outlook, moves, known)
    if years := [job.year for job in best.jobs if job.remedy in ISOLATIONS]:
        early = [job for job in jobs if job.year < min(years) or job.targets]
        late = [job for job in jobs if job.year >= min(years) and not job.targets]
        for new, old in isolations(ledger, late, known, MISMATCH[1:2]):
            jobs = [*early, *new, *(job for job in late if job not in old)]
    return _with_renewals(Draft(jobs, ledger, known), outlook, is_best=False)


def without_losers(draft: Draft) -> Draft:
    """Drops the actions that pay only by the search's estimate, the worst first."""
    ledger = draft.ledger
    while True:
        optional = [
            part
            for part in draft.actions
            if not ledger.reasons_for(part[0])
            and all((ledger.workshop.again[list(job.rows)] == NEVER).all() for job in part)
        ]
        gained = exact_gains(ledger, draft.jobs, optional) if optional else np.zeros(1)
        if gained.min() >= -ROUNDING:
            return draft
        worst = set(optional[int(gained.argmin())])
        draft = replace(draft, jobs=[job for job in draft.jobs if job not in worst])


def _with_insurance(
    jobs: list[Proposal], outlook: Outlook, done: list[Proposal], known: Ints
) -> tuple[list[Proposal], Outlook]:
    """Between the deductible and the limit, work on an event's damage is free to the owner, and
    outside them it is not. So plans are also made at prices in between, and the best is kept."""
    ledger, plans = outlook.ledger, [(jobs, outlook)]
    if (ledger.due <= known)[ledger.cover.rows].all():
        return jobs, outlook
    for share in _INSURED_SHARES:
        hopeful = Outlook(ledger, outlook.watch, share)
        plans.append((best_jobs(Site(hopeful, done, known), thorough=False)[0], hopeful))
    return max(plans, key=lambda plan: ledger.npv(plan[0]))


def _with_isolation(
    jobs: list[Proposal], outlook: Outlook, done: Sequence[Proposal], known: Ints
) -> list[Proposal]:
    """What is unsafe is repaired or isolated, whichever costs less."""
    ledger, settled = outlook.ledger, set(done)
    own = [job for job in jobs if job not in settled]
    parts = [
        part
        for job in own
        for part in (ledger.by_string(job) if ledger.reasons_for(job) else [job])
    ]
    ways = list(isolations(ledger, parts, known, MISMATCH))
    if not ways:
        return jobs
    # The estimate cannot see a measure that a repair saves, nor, if it is rough, the mismatch.
    is_true = len(known) <= SMALL_PLANT_HITS and (ledger.brief.is_rough or not ledger.is_linear)
    plans = [jobs, *([*done, *new, *(j for j in parts if j not in old)] for new, old in ways)]
    npvs = [ledger.npv(plan, is_true) for plan in plans]
    if (best := int(np.argmax(npvs))) == 0:
        return jobs
    again, _ = best_jobs(Site(outlook, [*done, *ways[best - 1][0]], known), thorough=False)
    return again if ledger.npv(again) > ledger.npv(plans[best]) + ROUNDING else plans[best]


def _with_renewals(draft: Draft, outlook: Outlook, is_best: bool) -> Draft:
    """Lets the repaired parts fail again and plans for that, until no more do."""
    failures, settled = Failures(draft.ledger), set[Proposal]()
    while True:
        before, earlier = draft.ledger, len(draft.known)
        jobs = [job for job in draft.jobs if job.year in before.brief.years]
        done = [replace(j, risk=0.0, reserve=0.0) if j.risk or j.reserve else j for j in jobs]
        while True:
            tried = copy(failures)
            again = tried.after(before.workshop, before.workshop.ends(done))
            if (again == NEVER).all():
                return replace(draft, jobs=done)
            ledger = before.on(before.workshop.with_failures(again))
            if not (is_best and (losers := _unlucky(Draft(done, ledger, draft.known), settled))):
                break
            done = [job for job in done if job not in losers]
        failures, settled, damage = tried, set(done), ledger.workshop.damage
        new = damage.select(np.arange(earlier, len(damage.hits.end)))
        known = np.append(draft.known, outlook.watch.found(new, ledger.layout))
        # What was weighed and left stays so.
        waiting = np.where(np.arange(len(known)) < earlier, NEVER, known)
        outlook = outlook.on(ledger)
        jobs, _ = best_jobs(Site(outlook, done, waiting), thorough=False)
        if is_best:
            jobs = _with_isolation(jobs, outlook, done, waiting)
            jobs = jobs if ledger.brief.is_rough else _pruned(ledger, jobs, done)
        draft = Draft(jobs, ledger, known)


def _unlucky(draft: Draft, settled: set[Proposal]) -> set[Proposal]:
    """The new jobs of the actions whose parts fail again before they have paid."""
    ledger = draft.ledger
    new = replace(draft, jobs=[job for job in draft.jobs if job not in settled])
    optional = [part for part in new.actions if not ledger.reasons_for(part[0])]
    gained = gains(ledger, draft.jobs, optional) if optional else np.zeros(0)
    return {
        job for part, gain in zip(optional, gained, strict=True) if gain < -ROUNDING for job in part
    }


def _with_regrouping(
    outlook: Outlook, jobs: list[Proposal], pool: Pool, every_year: bool
) -> list[Proposal]:
    """The better of the plan and the best one that also regroups this pool."""
    ledger, fixed = outlook.ledger, [job for job in jobs if not job.repairs]
    years = [pool.year, *sorted(year for year in visit_years(jobs) if year > pool.year)[:1]]
    if every_year:
        years = list(range(pool.year, int(ledger.years[-1]) + 1))
    best, members = ledger.npv(jobs), {r for m in pool.modules for r in ledger.workshop.rows_of[m]}
    unmended = [job for job in jobs if job.targets or members.isdisjoint(job.rows)]
    allowance = max(ledger.budget, ledger.spending(jobs))
    for year in years:
        move = regrouping(ledger, pool, year, [job for job in fixed if job.targets])
        if move is None:
            break
        # A move that does not pay while its modules are left alone is not worth a search.
        call_out = ledger.call_outs[year - 1] * ledger.cost_weight[year - ledger.years[0]]
        alone = year not in visit_years(unmended)
        if gains(ledger, [*unmended, move], [[move]])[0] + call_out * alone <= 0:
            continue
        site = Site(outlook, [*fixed, move], ledger.workshop.damage.hits.onset)
        tried, _ = best_jobs(site, thorough=False)
        affordable = ledger.spending(tried) <= allowance + ROUNDING
        if affordable and (npv := ledger.npv(tried)) > best + ROUNDING:
            best, jobs = npv, tried
    return jobs


def _pruned(ledger: Ledger, jobs: list[Proposal], done: list[Proposal]) -> list[Proposal]:
    """Drops the jobs that lose money amid the rest of the plan, each inverter's worst first."""
    settled = set(done)
    for _ in range(_PRUNINGS):
        optional = [job for job in jobs if not (job in settled or ledger.reasons_for(job))]
        if not optional:
            break
        gained = gains(ledger, jobs, [[job] for job in optional])
        worst: dict[int, Proposal] = {}
        for index in np.argsort(gained, kind="stable")[: np.sum(gained < -ROUNDING)].tolist():
            job = optional[index]
            worst.setdefault(int(ledger.losses.inverter_of(np.array(job.modules[:1]))[0]), job)
        dropped = set(worst.values())
        kept = [job for job in jobs if job not in dropped]
        if not worst or ledger.npv(kept) <= ledger.npv(jobs):
            break
        jobs = kept
    return jobs
