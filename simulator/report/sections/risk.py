"""The report of a Monte Carlo study."""

from collections.abc import Callable, Iterator

from simulator.conventions import counted, listed
from simulator.decisions.risk.quantiles import chance_within_pct, quantiles
from simulator.decisions.risk.study import CaseRisk, RiskStudy
from simulator.report.document import Document, Section, Show
from simulator.report.formatting import rounded
from simulator.report.sections.calendar import on_calendar
from simulator.report.sections.problems import without_folders
from simulator.report.sections.risk_method import method_section
from simulator.report.sections.risk_tables import (
    RiskTables,
    break_even_input,
    break_even_value,
    span,
    titled,
)
from simulator.report.sections.study.common import MOST_CASES

_DIGITS = 3
_SHEET_NOTES = {
    "Quantiles": "P50 to P99 of every figure, with their sampling errors",
    "Sensitivity": "What moves each case's NPV, in charts",
    "Sensitivities": "The NPV with one input at a time at a low and a high value",
    "Break-evens": "The price, count or loss at which the NPV is zero",
    "Years": "The costliest case's energy and repairs, in charts",
    "Year by year": "Each case's energy and repairs at P50 and P90",
    "Method": "What was drawn and how, with sources",
}
Money = Callable[[float | None], str]


def risk_document(study: RiskStudy) -> Document:
    scenario, tables = study.inputs.scenario, RiskTables(study)
    sampling, charted = study.sampling, tables.cases[: 1 + MOST_CASES]
    worst = tables.cases[min(1, len(tables.cases) - 1)]
    key_chart = tables.loss_curves(charted[1:]) if charted[1:] else tables.tornado(worst)
    sections = [
        Section("Quantiles", [tables.npv_curves(charted), *tables.quantiles(), tables.chances()]),
        Section("Sensitivity", [*map(tables.tornado, charted), tables.sensitivities()]),
        Section("Break-evens", [tables.break_evens()]),
        Section("Years", [*tables.year_charts(worst), tables.years()]),
        method_section(study),
    ]
    document = Document(
        f"{scenario.name}: risk",
        subtitle=f"{counted(sampling.runs, 'Monte Carlo run')} of each case, seed "
        f"{sampling.seed}, {scenario.timeline.in_words}, {study.model} model.",
        findings=list(_findings(study, tables.cases[0], worst)),
        safety=[f"{c.name}: {flag.message}" for c in tables.cases for flag in c.safety_flags],
        warnings=without_folders(study.warnings),
        summary=[*tables.overview(), key_chart],
        sheet_notes=_SHEET_NOTES,
        sections=[section for section in sections if any(section.shown(Show.PAGE))],
    )
    return on_calendar(document, scenario.timeline)


def _findings(study: RiskStudy, healthy: CaseRisk, worst: CaseRisk) -> Iterator[str]:
    def money(amount: float | None) -> str:
        return (
            f"{rounded(amount, _DIGITS) if amount else 0} {study.inputs.scenario.finance.currency}"
        )

    def odds(case: CaseRisk) -> str:
        npv, share = case.figures["npv"], _runs(case.chance_of_loss_pct)
        return f"is {money(npv.p50)} at P50 and {money(npv.p90)} at P90, and below zero in {share}"

    levels = "P50 is the middle run; P90 is this good or better in 9 runs of 10; P99, in 99 of 100."
    if worst is healthy:
        yield f"The healthy plant's net present value (NPV) {odds(healthy)}."
        yield levels
    else:
        lost, name = worst.figures["npv_loss"], f'"{worst.name}"'
        which = f"The costliest case is {name}. It" if len(study.cases) > 2 else f"The case {name}"
        tail = f"{money(lost.p90)} at P90 and {money(lost.p99)} at P99"
        if rare := _rare_events(study, worst):
            chances = listed([f"{name} has a chance of {pct:.2g} %" for name, pct in rare])
            yield (
                f"{which} has an expected loss of {money(lost.mean)} in net present value (NPV). "
                f"{chances} over the years that remain. The loss is {tail}."
            )
        else:
            yield (
                f"{which} takes {money(lost.p50)} off the plant's net present value (NPV) at P50, "
                f"{tail}."
            )
        yield levels
        yield from _storms(study, worst, money)
        yield f"The case's NPV {odds(worst)}. Without defects the NPV {odds(healthy)}."
        yield from _repairs(worst, money, bool(study.inputs.scenario.finance.insurance))
    if worst.sensitivities is not None:
        yield _widest_bar(worst, "npv" if worst is healthy else "npv_loss", money)
    if worst.break_evens is not None:
        yield from _break_evens(worst)
    yield from _measures(study, money)
    yield from _breaches(study, healthy)
    if not study.spreads.vary:
        yield "All uncertainty is switched off, so every run is the deterministic run."
    yield from _price_risk(study)


def _rare_events(study: RiskStudy, case: CaseRisk) -> list[tuple[str, float]]:
    """Those that the median run lacks, each with its chance in the years that remain [%]."""
    events = [event for event, _ in case.events if "events" in study.spreads.vary]
    chances = [
        (e.name, chance_within_pct(e.chance_pct_per_year or 0, len(case.years))) for e in events
    ]
    return [(name, pct) for name, pct in chances if 0 < pct < 50]


def _storms(study: RiskStudy, worst: CaseRisk, money: Money) -> Iterator[str]:
    """A rare event shows only in the tail, so it is told even if another case costs more."""
    if "events" not in study.spreads.vary:
        return
    stormy = [c for c in study.cases.values() if any(e.chance_pct_per_year for e, _ in c.events)]
    if not stormy:
        return
    case = worst if worst in stormy else max(stormy, key=lambda c: c.figures["npv_loss"].p99 or 0)
    if case is worst and _rare_events(study, case):
        return  # The first sentence has it.
    comes = [f"{e.name} comes in {_runs(pct)}" for e, pct in case.events if e.chance_pct_per_year]
    lost = case.figures["npv_loss"]
    told = f'In "{case.name}", {listed(comes)}. The NPV lost averages {money(lost.mean)}'
    yield f"{told}." if case is worst else f"{told}, and is {money(lost.p99)} at P99."


def _repairs(case: CaseRisk, money: Money, is_insured: bool) -> Iterator[str]:
    def during(first: int, last: int) -> str:
        return f"year {first}" if first == last else f"years {first} to {last}"

    told, reserve = [], case.figures["maintenance_reserve"]
    if paid := case.figures["repairs_in_npv"].p90:
        told.append(f"The NPV pays for routine repairs and measures, {money(paid)} in all at P90.")
    if case.reserve_years:
        need = f"{money(reserve.p90)} in all at P90"
        need = need if reserve.p90 else f"{money(reserve.p99)} in all at P99, and none at P90"
        when = during(*case.reserve_years)
        told.append(f"The recommended work needs a maintenance reserve of {need}, for {when}.")
        told += ["That is before insurance."] * is_insured
    everything = case.samples[["repairs_due_now", "repairs_to_come"]].sum(axis=1).to_numpy()
    if (whole := quantiles(everything, high_is_good=False).p90) and whole > 1.05 * (
        reserve.p90 or 0
    ):
        years = case.years.index[case.years["p90_repair_cost"] > 0].tolist()
        years = [case.years.index[0]] * bool(case.figures["repairs_due_now"].p90) + years
        told += ["No repair is recommended, so no reserve is needed."] * (not case.reserve_years)
        when = f", in {during(years[0], years[-1])}" if years else ""
        told.append(
            f"Repairing every fault as it comes would take {money(whole)} in all at P90{when}."
        )
    if told:
        yield " ".join(told)


def _measures(study: RiskStudy, money: Money) -> Iterator[str]:
    options = [case for case in study.cases.values() if case.chance_measures_pay_pct is not None]
    if options:
        best = max(options, key=lambda case: case.figures["npv_gain"].mean or 0)
        gain, share = best.figures["npv_gain"], _runs(best.chance_measures_pay_pct or 0)
        which = f'The measures of "{best.name}"' + " do best on average. They" * (len(options) > 1)
        yield (
            f"{which} pay in {share}, and change the NPV by {money(gain.p50)} at P50 and "
            f"{money(gain.p90)} at P90."
        )


def _widest_bar(case: CaseRisk, key: str, money: Money) -> str:
    assert case.sensitivities is not None
    bars = case.sensitivities
    swings = (bars[f"{key}_at_high"] - bars[f"{key}_at_low"]).abs()
    top = bars.loc[swings.idxmax()]
    return (
        f"What moves the NPV{' lost' * (key == 'npv_loss')} most, by {money(swings.max())}, is "
        f"this: {titled(str(top.name), case)}, from {span(top)}."
    )


def _price_risk(study: RiskStudy) -> Iterator[str]:
    scenario, sigma = study.inputs.scenario, study.spreads.price_sigma_pct
    drawn = f"is drawn, with a standard deviation of {sigma:g} %"
    if scenario.finance.is_all_contracted(scenario.timeline):
        yield "All output is under contract, so there is no price risk."
    elif scenario.finance.contracts:
        rest = f" The price of the rest {drawn}." * bool(sigma)
        yield f"Contracts keep their prices, in every run and break-even.{rest}"
    elif sigma:
        yield (
            f"The price {drawn}, as for a plant that sells on the market. If a contract fixes it, "
            "give that under `contracts`."
        )


def _breaches(study: RiskStudy, healthy: CaseRisk) -> Iterator[str]:
    if (chance := healthy.chance_of_breach_pct) is None:
        return
    covenant = study.inputs.scenario.finance.covenant_dscr
    told = f"The healthy plant's DSCR falls below the covenant of {covenant:g} in {_runs(chance)}"
    likeliest = max(study.cases.values(), key=lambda case: case.chance_of_breach_pct or 0)
    if likeliest is not healthy:
        told += f", and that of {likeliest.name} in {_runs(likeliest.chance_of_breach_pct or 0)}"
    yield f"{told}."


def _runs(chance_pct: float) -> str:
    share = f"{chance_pct:.{2 if chance_pct < 99 else 5}g} % of the runs"
    return {0.0: "no run", 100.0: "every run"}.get(chance_pct, share)


def _break_evens(case: CaseRisk) -> Iterator[str]:
    assert case.break_evens is not None
    rows = case.break_evens.to_dict("records")
    if found := [row for row in rows if row["outcome"] == "found"]:
        limits = (f"{break_even_input(row, case)} at {break_even_value(row)}" for row in found[:3])
        yield f"Its NPV is zero with {', or '.join(limits)}."
    for row in rows[1:2]:
        if row["outcome"] == "healthy_negative":
            yield "No defect has a break-even, because the healthy NPV is already negative."
        elif row["outcome"] == "never":
            what, most = break_even_input(row, case), break_even_value(row, "searched_up_to")
            yield f"Its NPV stays above zero with {what} at up to {most}; no more was tried."
