"""Adds up what a case pays and is paid. Each part is worked out only when it is asked for."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from simulator.defects.damage import Damage, join_hits
from simulator.economics.case_amounts import CaseAmounts
from simulator.economics.insurance import payouts
from simulator.maintenance.bill import Storm, Work, visits, work_of
from simulator.maintenance.entries import Entry, entries_of
from simulator.maintenance.insured import (
    InsuredLoss,
    event_name,
    insured_losses,
    unrepaired_work,
)
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.statement import InsuranceClaim, Statement
from simulator.maintenance.warranty import (
    ClaimToday,
    Shortfall,
    WarrantyClaim,
    claims_today,
    refunds_of,
    shortfalls_of,
    whole_claim,
)
from simulator.scenario.schema.finance import Insurance
from simulator.vectors import Floats


class Account:
    """`kwh_worth` gives for each year the share of a lost kWh that the meter would have counted,
    and the revenue of one that it counts. Only some policies need them."""

    def __init__(
        self, laboratory: Laboratory, damage: Damage, kwh_worth: Callable[[], tuple[Floats, Floats]]
    ) -> None:
        self._laboratory, self._scenario = laboratory, laboratory.scenario
        self._damage, self._kwh_worth = damage, kwh_worth
        self._policy = laboratory.scenario.finance.insurance
        jobs = (job for _, _, own in damage.stages() for job in own.jobs)
        timeline = laboratory.timeline
        # What the stub's year had before the valuation date is in no cash flow.
        kept = (j for j in jobs if j.year != timeline.first_year or not timeline.is_past(j.year))
        self._measures = [job.measure for job in kept if job.measure]
        self.work = work_of(damage, laboratory)

    @cached_property
    def amounts(self) -> CaseAmounts:
        return CaseAmounts(
            self._repairs(self.work),
            self._warranty_paid([*self.work, *self._refunds]),
            sum((loss.paid for loss in self.insured), self._yearly([])),
            self._nameplate_kw(),
        )

    def _nameplate_kw(self) -> Floats | None:
        if not (self._damage.eras and any(c.max_kw for c in self._scenario.finance.contracts)):
            return None
        hardware, timeline = self._laboratory.life.hardware, self._laboratory.timeline
        size_kw = np.full(timeline.years, hardware.plant.nameplate_kw)
        for era in self._damage.eras:
            share = timeline.share_between(era.first_year, timeline.years)
            size_kw += share * (hardware.in_era(era.key).plant.nameplate_kw - size_kw)
        return size_kw

    @cached_property
    def entries(self) -> list[Entry]:
        """`amounts` job by job, from the current year on."""
        return entries_of(self._scenario, self.work, self._measures, self._refunds, self.insured)

    @cached_property
    def _refunds(self) -> list[Shortfall]:
        return refunds_of(self._damage, self._laboratory)

    def warranty_claim(self) -> WarrantyClaim:
        return whole_claim(self.work, self._shortfalls, self._scenario)

    def claims_today(self) -> dict[str, ClaimToday]:
        return claims_today(self._damage, self._laboratory)

    def statement(self) -> Statement:
        return Statement(
            tuple(self.work),
            tuple(self.entries),
            tuple(self._measures),
            tuple(self._shortfalls),
            tuple(self.insured),
            tuple(self._insurance_claims(self._policy) if self._policy else ()),
            self._cost_of_measures(),
        )

    @cached_property
    def _shortfalls(self) -> list[Shortfall]:
        return shortfalls_of(self._damage, self.work, self._laboratory)

    @cached_property
    def insured(self) -> list[InsuredLoss]:
        if (policy := self._policy) is None or not any(item.storm for item in self.work):
            return []
        worth = self._kwh_worth() if policy.lost_revenue else (self._yearly([]),) * 2
        return insured_losses(policy, self._damage, self.work, self._laboratory, *worth)

    def _yearly(self, dated: Iterable[tuple[int, float]]) -> Floats:
        amounts = np.zeros(self._scenario.years)
        for year, amount in dated:
            amounts[year - 1] += amount
        return amounts

    def _repairs(self, work: Sequence[Work]) -> Floats:
        repair = self._scenario.repair
        costs = self._yearly((item.year, item.cost(repair)) for item in work)
        costs += self._yearly((measure.year, measure.cost) for measure in self._measures)
        return costs + repair.call_out_cost * visits(work, self._scenario.years)

    def _warranty_paid(self, lines: Sequence[Work | Shortfall]) -> Floats:
        return self._yearly((line.year, line.warranty_paid(self._scenario)) for line in lines)

    def _left_to_pay(self, work: Iterable[Work], storm: Storm) -> Floats:
        own = (item for item in work if item.storm == storm)
        return self._yearly((item.year, item.left_to_pay(self._scenario)) for item in own)

    def _cost_of_measures(self) -> Floats:
        work = [item for item in self.work if item.origin == "measure"]
        costs = self._repairs(work) - self._warranty_paid(work)
        for loss in self.insured:
            costs -= np.minimum(loss.paid, self._left_to_pay(work, loss.storm))
        return costs

    def _insurance_claims(self, policy: Insurance) -> Iterator[InsuranceClaim]:
        damage, none = self._damage, self._yearly([])
        unmended = list(unrepaired_work(damage, self._laboratory))
        losses = {loss.storm: loss for loss in self.insured}
        for storm in self._storms():
            year, event = storm
            faults = [fault for fault in damage.faults if fault.origin.event == event]
            name = event_name(self._scenario, damage, storm)
            loss = losses.get(storm) or InsuredLoss(storm, name, none, none, none, none)
            left = self._left_to_pay(unmended, storm)
            yield InsuranceClaim(
                event=name,
                year=year,
                repairs=float(loss.repairs.sum()),
                lost_revenue=float(loss.lost_revenue.sum()),
                paid=float(loss.paid.sum()),
                unmended=float(left.sum()),
                paid_if_mended=float(payouts(policy, loss.repairs + left, loss.lost_revenue).sum()),
                not_covered=tuple(fault.name for fault in faults if not fault.has_insurance_cover),
            )

    def _storms(self) -> list[Storm]:
        found = set()
        for _, _, own in self._damage.stages():
            hits = join_hits([own.hits, own.outages])
            for index, fault in enumerate(own.faults):
                if (event := fault.origin.event) is not None:
                    found |= {(year, event) for year in hits.onset[hits.fault == index].tolist()}
        return sorted(found)
