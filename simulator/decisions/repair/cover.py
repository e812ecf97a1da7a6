"""What the insurer pays for a plan's work on the damage that events leave."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from simulator.decisions.repair.work import Job
from simulator.defects.damage import NEVER, Damage, join_hits
from simulator.economics.insurance import payouts
from simulator.maintenance.bill import Storm, storm_of, work_of
from simulator.maintenance.insured import InsuredLoss, insured_losses
from simulator.study.simulation import Simulation
from simulator.vectors import Floats, Ints

Claims = Mapping[Storm, Floats]
"""For each coming of an event, year-0 money in each year from 1."""


class Cover:
    """The deductible and the limit count once for each event, with the case's own work on it."""

    def __init__(self, simulation: Simulation, damage: Damage) -> None:
        self._simulation, self._damage = simulation, damage
        self._policy, hits = simulation.scenario.finance.insurance, damage.hits
        insured = damage.where(lambda fault: storm_of(fault, 1) is not None) & (hits.end == NEVER)
        self._storms = {
            row: storm_of(damage.faults[hits.fault[row]], int(hits.onset[row]))
            for row in np.flatnonzero(insured & (self._policy is not None)).tolist()
        }
        self.rows, self.applies = list(self._storms), bool(self._storms)
        own = self._losses(damage) if self.applies else []
        self._repairs = {loss.storm: loss.repairs for loss in own}
        self._lost = {loss.storm: loss.lost_revenue for loss in own}
        self._paid_anyway = sum((loss.paid for loss in own), self._nothing())

    def claims(self, jobs: Sequence[Job]) -> Claims:
        claims: dict[Storm, Floats] = defaultdict(self._nothing)
        for job in (job for job in jobs if self.applies and not job.targets):
            if storm := next(filter(None, map(self._storms.get, job.rows)), None):
                claims[storm][job.year - 1] += job.cost
        return claims

    def paid(self, claims: Claims, ends: Ints | None = None) -> Floats:
        """Beyond what the case is paid without a plan. Given the year in which each hit ends, this
        includes the revenue that was lost until then."""
        if self._policy is None or not self.applies:
            return self._nothing()
        lost = self._lost
        if ends is not None and self._policy.lost_revenue:
            damage = self._damage
            hits = damage.hits._replace(end=ends[: len(damage.hits.end)])
            mended = join_hits([damage.replaced, hits.select(hits.end < damage.hits.end)])
            losses = self._losses(replace(damage, hits=hits, replaced=mended))
            lost = {loss.storm: loss.lost_revenue for loss in losses}
        paid = -self._paid_anyway
        for storm in {*claims, *self._repairs}:
            repairs = self._nothing() + claims.get(storm, 0) + self._repairs.get(storm, 0)
            paid += payouts(self._policy, repairs, lost.get(storm, 0.0))
        return paid

    def _losses(self, damage: Damage) -> list[InsuredLoss]:
        assert self._policy is not None
        laboratory, worth = self._simulation.laboratory(), self._simulation.lost_kwh_worth
        return insured_losses(self._policy, damage, work_of(damage, laboratory), laboratory, worth)

    def _nothing(self) -> Floats:
        return np.zeros(self._simulation.scenario.years)
