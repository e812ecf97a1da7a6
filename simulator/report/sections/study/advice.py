"""What to do about each case, and which of the owner's options is best."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from simulator.conventions import counted, listed
from simulator.defects.faults import Fault
from simulator.maintenance.bill import Work
from simulator.report.document import Cell, Column, Formula, Part, Show, Table
from simulator.report.formatting import rounded
from simulator.report.sections.study.ageing import cost_of_measured_ageing
from simulator.report.sections.study.common import CASE, NEGLIGIBLE_MONEY, loss_decimals, when
from simulator.report.sections.study.money import Money
from simulator.report.sections.study.ranking import Ranking
from simulator.report.sentences import Words, difference, either, exceeds, joined, quoted, roughly
from simulator.scenario.catalogue.remedies import ISOLATIONS
from simulator.scenario.schema.finance import Finance
from simulator.study.result import CaseResult, Recommendation, Study
from simulator.timeline import start_of

_VERBS = {
    "replace_module": "replace {count} ({what})",
    "isolate_module": "isolate {count} ({what})",
    "isolate_string": "switch off {count} ({what})",
    "regroup": "regroup {count} ({what})",
}
_SAME_GAIN = 0.01
"""An option must gain this share more than the work that was found to take its place."""


def advice(study: Study, case: CaseResult) -> str:
    """The one recommendation: an option of the user's, if it beats the work that was found."""
    own = case.recommendation
    if option := _better_option(study, case):
        gain, its = _gain_with_advice(option), option.recommendation
        words = f'Take the option "{option.name}"'
        words += f", and with it {_work(study, its)}." if its and its.work else "."
        words += f" {_outcome(study, gain)}"
        if own and own.work:
            instead = "gain" if own.npv_gain >= 0 else "cost"
            words += f" Repairs alone would {instead} about {_money(study, own.npv_gain)}."
        return words
    if own is None:
        return _without_recommendation(study, case)
    if not own.work:
        why = "no repair pays in any year" + " within the budget" * (
            study.inputs.scenario.repair.budget is not None
        )
        if own.at_once:
            cost, won = own.at_once
            why = f"repairing at once would take about {_money(study, cost)} of NPV"
            why += f" and win back {rounded(won)}, and no later year pays"
        overruled = any(fault.spec.unsafe is False for fault in own.faults) and case.safety
        return (
            f"Leave the {_in_words(own.faults)}: {why}."
            + " That puts no price on the covenant." * bool(case.appraisal.covenant_breach_year)
            + " The scenario overrules the safety rule with `unsafe: false`." * bool(overruled)
        )
    work = _work(study, own)
    sentences = [f"{work[0].upper()}{work[1:]}.", _outcome(study, own.npv_gain)]
    if own.for_safety:
        sentences.append(
            safety_cost(own.safety_cost, own.isolated_revenue, study.inputs.scenario.finance)
        )
    sentences.append(covenant_change(case.appraisal.covenant_breach_year, own.covenant_breach_year))
    sentences.append(_if_exported(study, own))
    further = "searches further, and " * own.is_rough
    return " ".join(filter(None, [*sentences, f"`pvdefect repair` {further}lists the work."]))


def _if_exported(study: Study, found: Recommendation) -> str:
    gain = found.gain_if_exported
    if gain is None or abs(gain - found.npv_gain) <= _SAME_GAIN * abs(found.npv_gain):
        return ""
    words = (
        f"If the energy won back is exported, it {'gains' if gain >= 0 else 'costs'} "
        f"about {_money(study, gain)}"
    )
    if gain < 0 < found.npv_gain and not found.for_safety:
        return (
            f"{words} instead, so without an hourly `load` this report cannot know whether it pays."
        )
    return f"{words}."


def safety_cost(work: float, isolated_revenue: float, finance: Finance) -> str:
    lost = f", and the isolated modules would have earned {rounded(isolated_revenue)}"
    cost = f"{rounded(work)} {finance.currency}" + " before insurance" * bool(finance.insurance)
    return f"Safety work costs {cost}{lost * (isolated_revenue > 0)}."


def covenant_change(before: int | None, after: int | None) -> str:
    """From the first year of a breach without the work and with it."""
    if before == after:
        return ""
    if after is None:
        return f"The work cures the breach of the loan's covenant in year {before}."
    if before is None or after < before:
        return f"The work causes a breach of the loan's covenant in year {after}."
    return f"The work cures the covenant's breach in year {before}, but not that in year {after}."


def _money(study: Study, amount: float) -> str:
    return f"{rounded(abs(amount))} {study.currency}"


def _outcome(study: Study, gain: float) -> str:
    return f"That {'gains' if gain >= 0 else 'costs'} about {_money(study, gain)} of NPV."


def _work(study: Study, found: Recommendation) -> str:
    """Each kind of work in a clause, safety first."""
    kinds: dict[tuple[bool, str, bool], list[Work]] = defaultdict(list)
    for item in found.work:
        verb = _VERBS.get(item.remedy.name, "repair {count} ({what})")
        kinds[item.origin != "safety", verb, item.fault.is_routine].append(item)
    clauses = []
    for (is_optional, verb, waits), work in sorted(kinds.items(), key=lambda kind: kind[0][0]):
        parts: dict[str, float] = defaultdict(float)
        for item in work:
            parts[item.part] += item.parts
        count = listed([counted(max(round(number), 1), part) for part, number in parts.items()])
        first, last = work[0].year, work[-1].year
        timeline = study.inputs.scenario.timeline
        is_now = start_of(first) == start_of(timeline.now)
        time = "now" if is_now else when(study, first)
        if last > first:
            time = (
                f"between {time.removeprefix('in ').removeprefix('on ')} "
                f"and {timeline.year_in_words(last)}"
            )
        clause = verb.format(what=_in_words(item.fault for item in work), count=count)
        until = ", until the repair" * waits
        clauses.append(f"{clause} {time}{until}{'' if is_optional else ', for safety'}")
    return "; ".join(clauses)


def is_option(study: Study, case: CaseResult) -> bool:
    """Whether it is the owner's answer to another case."""
    given = study.inputs.scenario.cases[case.name]
    return bool(given.like and given.measures) or _changes_life(study, case)


def _changes_life(study: Study, case: CaseResult) -> bool:
    given = study.inputs.scenario.cases[case.name]
    return bool(given.like and given.years)


def _is_unsafe(case: CaseResult) -> bool:
    return bool(case.recommendation and case.recommendation.for_safety)


def _gain_with_advice(option: CaseResult) -> float:
    """Over the case that it is like, once it is safe and what pays in it is repaired."""
    assert option.gain is not None
    return option.gain.npv + (option.recommendation.npv_gain if option.recommendation else 0)


def _better_option(study: Study, case: CaseResult) -> CaseResult | None:
    own = case.recommendation.npv_gain if case.recommendation else 0.0
    options = [
        other
        for other in study.ranked
        if is_option(study, other) and other.gain and other.gain.against == case.name
    ]
    best = max(options, key=_gain_with_advice, default=None)
    margin = max(NEGLIGIBLE_MONEY, _SAME_GAIN * abs(own))
    return best if best and _gain_with_advice(best) > own + margin else None


def _in_words(faults: Iterable[Fault]) -> str:
    return listed(list(dict.fromkeys(fault.kind.title or fault.name for fault in faults)))


def _without_recommendation(study: Study, case: CaseResult) -> str:
    rate, cost = cost_of_measured_ageing(study)
    if cost and (cut := cost + case.npv_loss) > 0 and not (case.faults or case.gain):
        return (
            "The healthy plant already has the measured degradation. Against a seller's typical "
            f"{rate:g} % a year, a buyer takes about {_money(study, cut)} off the price."
        )
    if case.flash and case.npv_loss <= 0 and not (case.faults or case.gain):
        return (
            "The tests show no loss against the healthy plant, so they give no ground for a "
            "price cut."
        )
    if case.flash and not (case.faults or case.gain):
        return (
            "A buyer takes the NPV lost off the price. The tests do not say where the weak "
            "modules are, so no repair is weighed."
        )
    if not case.faults and case.sound is not study.healthy.sound and case.npv_loss > 0:
        return "A buyer takes the NPV lost off the price. The case names no fault to repair."
    if not case.faults:
        return "The case has no fault to repair."
    if case.sample and [one.count for one in case.sample.defects] == [0] * len(case.faults):
        return "The sample found nothing to repair. Only a larger one can rule more out."
    again = case.upkeep[case.upkeep["defect"].isin([f.name for f in case.faults if f.recurs])]
    by_part = again.groupby("part", sort=False)["failures_per_year"].sum()
    yearly = [f"{rounded(count, 2)} {part}s" for part, count in by_part.items()]
    plan = f"Plan to repair about {listed(yearly)} a year. " if yearly else ""
    if not case.statement.entries and all(f.origin.event is not None for f in case.faults):
        return "No event comes in this run. `pvdefect risk` draws those that have a chance."
    return f"{plan}The NPV lost already pays for the case's own routine repairs or measures."


def recommendation_table(study: Study, live: Money, cases: list[CaseResult], show: Show) -> Table:
    money, decimals = study.currency, loss_decimals(study)
    ends = ("low", "high") if any(case.npv_loss_range for case in cases) else ()
    columns = [
        CASE,
        *(Column(f"NPV lost, {end}", money, "money", decimals=decimals) for end in ends),
        Column("Recommendation", released_as="Verdict"),
        Column("In year", kind="year"),
        Column("NPV gained", money, "money", decimals=decimals),
    ]
    cases = cases if any(case.recommendation or case.npv_loss_range for case in cases) else []
    rows = [[c.name, *(c.npv_loss_range or [None] * len(ends)), *_recommendation(c)] for c in cases]
    note = (
        "Low and high take the defects' losses near the ends of their ranges. "
        * bool(ends)
        + "Now is as soon as the fault is there. The gain is after the cost of the work, and "
        "discounted like the loss."
    )
    return Table(
        "Uncertainty and recommendation",
        columns,
        rows,
        note=live.as_run(note),
        show=show,
        released_as="How sure, and what to do",
    )


def _recommendation(case: CaseResult) -> list[Cell]:
    if (found := case.recommendation) is None:
        return ["as the case says" if case.faults else "no fault to repair", None, None]
    words = found.action.replace("mend_", "repair ") + ", for safety" * found.for_safety
    if found.work and all(item.remedy in ISOLATIONS for item in found.work):
        words = words.replace("repair", "isolate")
    return [words, found.year, found.npv_gain if found.year else None]


class Options:
    """The cases that have measures, by the case that they are set against."""

    def __init__(self, study: Study, money: Money) -> None:
        self._study, self._money = study, money
        self._groups: dict[str, list[CaseResult]] = defaultdict(list)
        for case in study.cases.values():
            # What was done before the current year is no longer a choice, and its cost is sunk.
            scenario = study.inputs.scenario
            measures = scenario.cases[case.name].measures if case.gain else []
            if case.gain and (
                _changes_life(study, case)
                or any(not scenario.timeline.is_past(m.year) for m in measures)
            ):
                self._groups[case.gain.against or case.name].append(case)
        self._rankings = {
            against: Ranking(
                money.name(f"options_{number}"),
                {"case": CASE, "gain": Column("NPV gained", study.currency, "money")},
                [
                    {"case": case.name, "gain": self._gain(case)}
                    for case in sorted(cases, key=lambda case: -case.gain.npv if case.gain else 0)
                ],
                "gain",
            )
            for number, (against, cases) in enumerate(self._groups.items(), 1)
        }

    @property
    def findings(self) -> Iterator[Words]:
        """A comparison of the options as they are written. `advice` alone recommends."""
        for against, ranking in self._rankings.items():
            cases = self._study.cases
            if any(_is_unsafe(case) for case in (cases[against], *self._groups[against])):
                if not any(is_option(self._study, case) for case in self._groups[against]):
                    continue
                yield (
                    f'The options for "{against}" are valued as they are written, although that '
                    "case or an option leaves unsafe faults. The recommendation adds the work "
                    "that safety needs."
                )
                continue
            gain = ranking.cell("gain", 1)
            best = joined(
                f'For "{against}", the best option is ',
                quoted(ranking.cell("case", 1)),
                ": it gains about ",
                roughly(gain),
                f" {self._study.currency} of NPV over doing nothing.",
            )
            yield either(
                exceeds(gain, NEGLIGIBLE_MONEY), best, f'For "{against}", no option gains NPV.'
            )
        for case in self._study.ranked:
            if year := self._first_enlarged_under_contract(case):
                yield (
                    f'From year {year}, "{case.name}" sells more under contract than the healthy '
                    "plant. A feed-in tariff may not pay for added power: if yours does not, give "
                    "its `max_kw`."
                )

    def _first_enlarged_under_contract(self, case: CaseResult) -> int | None:
        scenario = self._study.inputs.scenario
        if not any(measure.arrays for measure in scenario.cases[case.name].measures):
            return None
        larger = case.years.index[case.years["loss_kwh"] < 0].tolist()
        terms = [
            (deal.from_year, deal.last_year)
            for deal in scenario.finance.contracts
            if not deal.max_kw
        ]
        return next((y for y in larger if any(first <= y <= last for first, last in terms)), None)

    def workings(self, title: str) -> list[Table]:
        return [r.workings(f"{title}: {against}") for against, r in self._rankings.items()]

    @property
    def parts(self) -> list[Part]:
        study, money = self._study, self._study.currency
        columns = [
            Column("Option"),
            Column("Against"),
            Column("Cost", money, "money"),
            Column("NPV gained", money, "money", decimals=loss_decimals(study)),
            Column("Own IRR", "%", "percent", decimals=1, missing="none"),
            Column("Own payback", "years", "number", decimals=1, missing="none"),
        ]
        rows: list[list[Cell]] = [
            [
                *(case.name, gain.against or "no measure", gain.cost, self._gain(case)),
                *(
                    gain.irr_pct,
                    gain.payback_years,
                ),
            ]
            for cases in self._groups.values()
            for case in cases
            if (gain := case.gain)
        ]
        note = (
            "IRR and payback are the measures' own. They put each cost a year before the NPV does."
        )
        stale = f"{note} Only the NPV gained follows the changed inputs."
        return (
            [
                Table(
                    "Options",
                    columns,
                    rows,
                    note=self._money.if_changed(stale, note),
                    show=Show.EVERYWHERE,
                )
            ]
            if rows
            else []
        )

    def _gain(self, case: CaseResult) -> Formula:
        assert case.gain is not None
        if case.gain.against is None:  # The workbook has no such case to follow.
            return Formula(repr(case.gain.npv), case.gain.npv)
        npvs = (self._money.indicator(name, "npv") for name in (case.name, case.gain.against))
        return difference(*npvs)
