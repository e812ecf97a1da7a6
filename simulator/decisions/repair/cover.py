"""A search's estimate of what the insurer pays for its work on the damage that events leave."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from simulator.decisions.repair.work import Proposal, Workshop
from simulator.economics.insurance import payouts
from simulator.maintenance.bill import Storm, storm_of
from simulator.maintenance.insured import InsuredLoss
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Floats

Claims = Mapping[Storm, Floats]
"""For each occurrence of an event, the amount in each year from 1, in real terms."""


class Cover:
    """The deductible and the limit count once for each event, with the case's `own` claims."""

    def __init__(self, scenario: Scenario, workshop: Workshop, own: Sequence[InsuredLoss]) -> None:
        self._years, self._policy = scenario.years, scenario.finance.insurance
        damage, hits = workshop.damage, workshop.damage.hits
        insured = damage.where(lambda fault: fault.has_insurance_cover and bool(self._policy))
        self._storms = {
            row: storm_of(damage.faults[hits.fault[row]], int(hits.onset[row]))
            for row in np.flatnonzero(insured & (hits.end >= workshop.horizon(hits))).tolist()
        }
        self.rows, self.applies = list(self._storms), bool(self._storms)
        self._own = {loss.storm: loss for loss in own}

    def claims(self, jobs: Sequence[Proposal]) -> Claims:
        claims: dict[Storm, Floats] = defaultdict(lambda: np.zeros(self._years))
        for job in (job for job in jobs if self.applies and not job.targets):
            if storm := next(filter(None, map(self._storms.get, job.rows)), None):
                claims[storm][job.year - 1] += job.cost
        return claims

    def paid(self, claims: Claims) -> Floats:
        """Beyond what the case is paid without a plan. It leaves out any more lost revenue."""
        paid = np.zeros(self._years)
        for storm, repairs in claims.items():
            assert self._policy is not None
            if own := self._own.get(storm):
                paid += payouts(self._policy, own.repairs + repairs, own.lost_revenue) - own.paid
            else:
                paid += payouts(self._policy, repairs)
        return paid
