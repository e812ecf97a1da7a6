"""What a degradation report says first, in sentences."""

from collections.abc import Iterator

from simulator.conventions import counted
from simulator.field.bootstrap import Rate
from simulator.field.changes import Change
from simulator.field.degradation import Degradation
from simulator.field.parts import Part
from simulator.field.routes.prepared import RATIO
from simulator.scenario.schema.ageing import MEASURED_RATES, TYPICAL_RATE

MOST_NAMED = 5
NOTABLE_GAIN_PCT = 5


def findings(result: Degradation) -> list[str]:
    sentences = (
        _ageing(result),
        " ".join(_not_ageing(result)),
        _parts(result),
        " ".join(_basis(result)),
        result.suns_vmp and result.suns_vmp.verdict,
    )
    return [sentence for sentence in sentences if sentence]


def _ageing(result: Degradation) -> str:
    rate = result.ageing.rate
    value, (low, high) = rate.rate_pct_per_year, rate.interval_pct_per_year
    figure = f"{value:z.2f} % a year ({rate.confidence_pct:g} % interval {low:z.2f} to {high:z.2f})"
    if not result.is_reliable:
        text = f"The degradation rate is {figure}, but read the warnings before relying on it."
    elif low <= 0:
        text = f"No degradation stands out from the noise: {figure}."
    else:
        text = f"The plant degrades by {figure}. {_against_published(rate)}"
    if total := result.total_loss:
        loss = total.rate_pct_per_year
        text += (
            f" From the first year to the last, it {'lost' if loss >= 0 else 'gained'} "
            f"{abs(loss):.1f} ± {total.margin:.1f} %"
        )
        text += ", excluding soiling." if result.ageing.cleanings else "."
    return text


def _against_published(rate: Rate) -> str:
    median = MEASURED_RATES[TYPICAL_RATE].rate_pct_per_year
    low, high = rate.interval_pct_per_year
    stands = "is faster than" if low > median else "is slower than" if high < median else ""
    return (
        f"That {stands or 'cannot be told from'} the median of published rates, {median:g} % a "
        "year (Jordan and Kurtz 2013)."
    )


def _not_ageing(result: Degradation) -> Iterator[str]:
    ageing = result.ageing
    if washes := [cleaning for cleaning in ageing.cleanings if cleaning.loss_pct < 0]:
        yield (
            f"Soiling took a further {ageing.soiling_loss_pct:.1f} % of the energy, to judge by "
            f"{counted(len(washes), 'cleaning')} by rain or by hand."
        )
    elif ageing.soiling_loss_pct is not None:
        yield "The data shows no cleaning, so any soiling that has built up counts as degradation."
    else:
        yield "This data cannot separate soiling and small faults from degradation."
    lasting = [step for step in result.steps if step.is_lasting]
    for step in lasting:
        if isinstance(step, Change):
            yield f"The output {step}. That is not part of the degradation rate."
        elif step.loss_pct < -NOTABLE_GAIN_PCT:
            yield (
                f"A lasting gain of {-step.loss_pct:.0f} % came at once by {step.date:%Y-%m-%d}. "
                "That is not part of the degradation rate."
            )
    if losses := [step for step in lasting if step.loss_pct > 0 and not isinstance(step, Change)]:
        worst = max(losses, key=lambda step: step.loss_pct)
        count = "One lasting loss" if len(losses) == 1 else f"Of {len(losses)} lasting losses, one"
        yield (
            f"{count} of {worst.loss_pct:.1f} % came at once by {worst.date:%Y-%m-%d}. It is not "
            "part of the degradation rate, so count it separately."
        )
    if ageing.spells:
        worst_spell = max(ageing.spells, key=lambda s: abs(s.loss_pct) * (s.end - s.start).days)
        yield (
            f"From {worst_spell.start:%Y-%m-%d} to {worst_spell.end:%Y-%m-%d} performance was "
            f"{abs(worst_spell.loss_pct):.0f} % {'low' if worst_spell.loss_pct > 0 else 'high'}. "
            "That passed, and is no lasting loss."
        )


def _parts(result: Degradation) -> str:
    compared = [part for part in result.parts if part.behind_pct is not None]
    if not compared:
        return ""
    worst = sorted(
        (part for part in compared if part.loses_faster),
        key=lambda part: -(part.loss_kwh_per_year or part.behind_pct or 0),
    )
    if not worst:
        return f"None of the {len(result.parts)} parts loses clearly faster than its neighbours."
    more = f"; and {len(worst) - MOST_NAMED} more" * (len(worst) > MOST_NAMED)
    text = (
        f"Of {len(result.parts)} parts, {len(worst)} {'lose' if worst[1:] else 'loses'} faster "
        f"than the neighbours: {'; '.join(map(_how, worst[:MOST_NAMED]))}{more}."
    )
    if kwh := sum(part.loss_kwh_per_year or 0 for part in worst):
        text += (
            f" That now costs {kwh:,.0f} kWh a year, or {kwh * result.price_per_kwh:,.0f} at a "
            f"price of {result.price_per_kwh:g} for each kWh (--price-per-kwh)."
        )
    else:
        text += " For the money at stake, give the output's unit, as in --unit power=kW."
    return text


def _how(part: Part) -> str:
    if part.silent_since:
        return f"{part.name} shows no output since {part.silent_since:%Y-%m-%d}"
    ways = [
        f"{s.loss_pct:.1f} % {'over months,' if isinstance(s, Change) else 'at once'} by "
        f"{s.date:%Y-%m-%d}"
        for s in part.steps
        if s.loss_pct > 0
    ]
    if part.excess and part.ages_faster:
        ways.insert(0, f"{part.excess.rate_pct_per_year:.2f} % a year more")
    return f"{part.name} lost {' and '.join(ways)}"


def _basis(result: Degradation) -> Iterator[str]:
    """What the figure rests on."""
    route = result.route
    yield f"The output is held against {route.against}."
    if not route.has_sensor:
        yield "The interval allows for years that differ in their weather."
        if result.is_reliable:
            yield route.would_say_more
    elif not result.drift_corrected:
        yield (
            "A sensor that dims by 0.5 % a year hides as much loss, and only its calibration "
            "record can rule that out."
        )
    if used := result.coefficients:
        pct_per_k = used.power_pct_per_k
        yield f"Power is corrected for temperature by {pct_per_k:.3g} %/K ({used.source})."
    elif route is not RATIO:
        yield "Nothing is corrected for temperature."
