"""A loss over time, and its range, in words."""

from collections.abc import Mapping

from simulator.scenario.catalogue.defect_types import DefectType
from simulator.scenario.catalogue.mechanisms import MECHANISMS

LOSS_WORDS = {
    "loss_pct": ("Loss", "%"),
    "rate_pct_per_year": ("Rate", "%/year"),
    "max_loss_pct": ("Greatest loss", "%"),
}
TRAIT_WORDS = {
    "multi_wire": "multi-wire",
    "al_bsf": "Al-BSF",
    "perc": "PERC",
    "topcon": "TOPCon",
    "heterojunction": "heterojunction",
    "back_contact": "back-contact",
}


def course_in_words(
    once_pct: float,
    yearly_pct: float,
    max_pct: float | None,
    curve_pct: Mapping[int, float] | None,
    per_cell: bool,
) -> str:
    if curve_pct:
        words = ", ".join(f"{pct:.3g} % in its year {year}" for year, pct in curve_pct.items())
    else:
        given = ((once_pct, "% once"), (yearly_pct, "%/year"))
        words = " and ".join(f"{pct:g} {unit}" for pct, unit in given if pct)
        words += f", up to {max_pct:g} %" if yearly_pct and max_pct is not None else ""
    return words + " for each cell" * per_cell if words else "None"


def default_loss(kind: DefectType) -> str:
    mechanism = MECHANISMS[kind.mechanism]
    if not mechanism.graded:
        return mechanism.loss + ", or the loss that you give" * bool(kind.mechanism_with_loss)
    if not kind.has_default_loss:
        return "You give it"
    course = kind.loss_pct, kind.rate_pct_per_year, kind.max_loss_pct, kind.loss_curve_pct
    factors = [f"× {n:g} in {TRAIT_WORDS[trait]} cells" for trait, n in kind.module_factors.items()]
    return "; ".join([course_in_words(*course, kind.loss_per_cell), *factors])


def default_range(kind: DefectType) -> str | None:
    ranges = (
        (kind.loss_range_pct, "{} % once"),
        (kind.rate_range_pct_per_year, "{} %/year"),
        (kind.max_loss_range_pct, "at most {} %"),
    )
    return "; ".join(form.format(f"{r[0]:.3g}-{r[1]:.3g}") for r, form in ranges if r) or None
