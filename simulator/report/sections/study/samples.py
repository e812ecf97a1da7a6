"""What a sample says of the whole plant, and what that is worth to a buyer."""

from simulator.conventions import counted
from simulator.report.document import Cell, Column, Part, Show, Table
from simulator.report.formatting import rounded_range
from simulator.report.sections.study.common import CASE, loss_decimals
from simulator.report.sections.study.money import Money
from simulator.study.result import CaseResult, Study
from simulator.study.sample_range import CONFIDENCE_PCT, TIMES_LARGER


def sample_uncertainty(study: Study, case: CaseResult) -> str:
    """Sentences that end in a space, or nothing for a case without a sample."""
    if (sample := case.sample) is None:
        return ""
    first, *others = sample.defects

    def between(ends: tuple[float, float]) -> str:
        return f"{rounded_range(*ends)} {study.currency}"

    if sample.npv_loss_range[0] == sample.npv_loss_range[1]:
        return "What the sample leaves open does not change the NPV lost. "
    seen = f"With {first.found or 'none'} found in {counted(first.of, first.part)}"
    larger = f"A sample of {first.larger_of:,} that found the same share"
    if others:
        seen, larger = "From its samples", f"Samples up to {TIMES_LARGER} times as large"
    narrowed = f"narrow that to {between(sample.larger_npv_loss_range)}"
    if sample.larger_npv_loss_range[0] == sample.larger_npv_loss_range[1]:
        narrowed = "leave no uncertainty in the count"
    return (
        f"{seen}, the NPV lost is {between(sample.npv_loss_range)}, at {CONFIDENCE_PCT} % "
        f"confidence; for a buyer, that is the price adjustment. {larger} would {narrowed}. "
    )


def sample_tables(study: Study, money: Money) -> list[Part]:
    sampled = [(case, case.sample) for case in study.ranked if case.sample]
    if not sampled:
        return []
    headings = ("NPV lost", "Low", "High", "Low, larger sample", "High, larger sample")
    amounts = [Column(h, study.currency, "money", decimals=loss_decimals(study)) for h in headings]
    ranges: list[list[Cell]] = [
        [case.name, case.npv_loss, *sample.npv_loss_range, *sample.larger_npv_loss_range]
        for case, sample in sampled
    ]
    counts: list[list[Cell]] = [
        [case.name, d.defect, f"{d.part}s", d.found, d.of, d.count, *d.count_range, d.larger_of]
        for case, sample in sampled
        for d in sample.defects
    ]
    numbers = ("Found", "Of", "In the plant", "Low", "High", "Larger sample")
    note = (
        f"Low to high holds the true figure {CONFIDENCE_PCT} times in 100, if the sample was "
        "picked at random and each defect's loss is as supposed."
    )
    return [
        Table(
            "Price adjustment from a sample",
            [CASE, *amounts],
            ranges,
            note=money.as_run(note),
            show=Show.EVERYWHERE,
        ),
        Table(
            "Samples",
            [
                CASE,
                Column("Defect"),
                Column("Of what"),
                *(Column(h, kind="count") for h in numbers),
            ],
            counts,
        ),
    ]
