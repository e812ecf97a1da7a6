"""The cases whose modules are drawn from flash tests."""

from collections.abc import Iterator

from simulator.conventions import counted
from simulator.report.document import Cell, Column, Paragraph, Part, Section, Show, Table
from simulator.report.formatting import rounded
from simulator.report.sections.study.common import CASE, frame_rows
from simulator.report.sections.study.money import Money
from simulator.study.flash_result import FlashResult
from simulator.study.result import Study

_MODULE_COLUMNS = {
    "power_w": Column("Power", "W", "number", decimals=1),
    "isc_a": Column("Isc", "A", "number"),
    "voc_v": Column("Voc", "V", "number"),
    "imp_a": Column("Imp", "A", "number"),
    "vmp_v": Column("Vmp", "V", "number"),
    "fit_error_pct": Column("Largest error of the fit", "%", "percent"),
}
_METHOD = (
    "Each tested module gets the plainest circuit that gives its points, and strings are filled "
    "with those at random. The tests already hold degradation and the initial losses, so only "
    "their difference from the healthy plant's module counts, and degradation goes on from there. "
    "Their mismatch counts only so far as it exceeds what the healthy plant assumes. Further "
    "defects are solved among healthy modules, and take that share of what is left. In a badly "
    "worn plant this overstates the cost of those that limit current."
)


def flash_sections(study: Study, money: Money) -> Iterator[Section]:
    tested = _tested(study)
    if not tested:
        return
    parts: list[Part] = [
        Paragraph(
            money.as_run(_told(study, name, flash)),
            title=f"Flash tests of {name}",
            show=Show.EVERYWHERE,
        )
        for name, flash in tested.items()
    ]
    yield Section("Flash tests", [*parts, Paragraph(_METHOD, title="Method"), _modules(tested)])


def _tested(study: Study) -> dict[str, FlashResult]:
    cases = study.inputs.scenario.cases
    return {c.name: c.flash for c in study.ranked if c.flash and cases[c.name].flash_tests}


def _told(study: Study, name: str, flash: FlashResult) -> str:
    sentences = [_sample(study, flash), _scatter(flash), _fit(flash)]
    # The first page has the costliest case's range.
    if study.cases[name].rank != 1 and flash.npv_loss_by_reading:
        sentences.append(flash_range(flash, study.currency))
    return " ".join(filter(None, sentences))


def _sample(study: Study, flash: FlashResult) -> str:
    arrays = study.inputs.scenario.arrays
    names = ", ".join(arrays[number - 1].name or str(number) for number in flash.arrays)
    where = "the whole plant"
    if len(flash.arrays) < len(arrays):
        where = f"the array{'s' * (len(flash.arrays) > 1)} {names}"
    return (
        f"A sample of {counted(flash.modules_tested, 'module')} stands for {where} from year "
        f"{flash.year}. Its mean power is {flash.mean_power_w:.1f} W, which is "
        f"{abs(flash.shortfall_pct):.2f} % {'below' if flash.shortfall_pct >= 0 else 'above'} the "
        f"{flash.expected_power_w:.1f} W that the healthy plant's modules have in that year."
    )


def _scatter(flash: FlashResult) -> str:
    if flash.mismatch_pct is None:
        return "The additive model takes only that mean; the circuit model adds the mismatch."
    found = (
        f"The modules scatter by {flash.scatter_pct:.1f} % in power, and lose "
        f"{flash.mismatch_pct:.2f} % to mismatch"
    )
    if not flash.assumed_mismatch_pct:
        return f"{found}."
    assumed = f"{flash.assumed_mismatch_pct:g} % that the healthy plant already assumes"
    if flash.mismatch_pct <= flash.assumed_mismatch_pct:
        return f"{found}. That is within the {assumed}, and adds nothing."
    return f"{found}, in place of the {assumed}."


def _fit(flash: FlashResult) -> str:
    if flash.worst_fit_pct is None:
        return ""
    if flash.power_alone:
        return "Isc, Voc, Imp and Vmp would show how the modules differ."
    return f"The circuits give back the measured points within {flash.worst_fit_pct:.2f} %."


def flash_range(flash: FlashResult, currency: str) -> str:
    """What the tests leave open."""
    if not flash.npv_loss_by_reading:
        return "The mean power of its tests is taken as given."
    headline, other = (f"{rounded(v)} {currency}" for v in flash.npv_loss_by_reading.values())
    if flash.power_alone:
        return (
            f"The tests give power alone. The NPV lost is {headline} if the modules differ in "
            f"current, as taken here, and {other} if they differ in voltage."
        )
    return (
        f"The tests do not show how the modules do at low irradiance. The NPV lost is {headline} "
        f"if any leak in them shrinks with the irradiance, as taken here, and {other} if it stays "
        "the same, as with potential-induced degradation."
    )


def _modules(tested: dict[str, FlashResult]) -> Table:
    keys = [
        key
        for key in _MODULE_COLUMNS
        if any(key in flash.modules and flash.modules[key].count() for flash in tested.values())
    ]
    rows: list[list[Cell]] = [
        row for name, flash in tested.items() for row in frame_rows(flash.modules, keys, name)
    ]
    is_cut = any(len(flash.modules) < flash.modules_tested for flash in tested.values())
    return Table(
        "Tested modules at STC",
        [CASE, Column("Module"), *(_MODULE_COLUMNS[key] for key in keys)],
        rows,
        note="Of a long list, these stand for the scatter. The mean is that of all." * is_cut,
    )
