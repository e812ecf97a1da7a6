"""An I-V and infrared survey as a report."""

from collections.abc import Iterator
from pathlib import Path

from simulator.conventions import counted
from simulator.field.iv import STC_ASSUMED, IvSurvey
from simulator.field.iv_sweeps import HOT_SPOT_LIMITS_K
from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Column,
    Document,
    Paragraph,
    Part,
    ReferenceLine,
    Section,
    Series,
    Show,
    Table,
    XYChart,
)
from simulator.report.sections.degradation_methods import PARAMETER_NAMES, PER_YEAR
from simulator.report.sections.problems import without_folders
from simulator.report.sections.sources import sources_table

MODULES_SHOWN = 30
IDS_LISTED = 10
MEDIUM_K, STRONG_K = HOT_SPOT_LIMITS_K
PREFIXES = {"power": "", "isc": "isc_", "voc": "voc_", "fill_factor": "fill_factor_"}


def iv_document(survey: IvSurvey) -> Document:
    count, strong = len(survey.modules), (survey.hot_spots or {}).get("strong")
    hot = survey.modules.index[survey.modules["hot_spot_class"] == "strong"]
    return Document(
        f"I-V survey: {Path(survey.file or 'modules').name}",
        subtitle=f"{counted(count, 'module')} rated {survey.rating.power_w:g} W, "
        f"{survey.options.age_years:g} years old",
        findings=[*_findings(survey), *[STC_ASSUMED] * survey.stc_is_assumed],
        safety=[f"Hot spots over {STRONG_K} K can burn the backsheet. Inspect {_ids(list(hot))}."]
        if strong
        else [],
        warnings=without_folders(survey.warnings),
        summary=[_worst_modules(survey), _means(survey), *_charts(survey)],
        sections=[
            _modules_section(survey),
            _tolerance_section(survey),
            _methods_section(survey),
        ],
    )


def _findings(survey: IvSurvey) -> Iterator[str]:
    rates, count = survey.modules["rate_pct_per_year"], len(survey.modules)
    spread = f", from {rates.min():z.2f} to {rates.max():z.2f} ({rates.idxmax()})" * (count > 1)
    again = survey.flashed_before
    basis, left = ("the power when new", "the nameplate") if again else ("the nameplate", "it")
    yield (
        f"The mean loss is {survey.mean_rate_pct_per_year:z.2f} % of {basis} a year{spread}. "
        f"On average {survey.mean('power_performance_factor_pct'):.1f} % of {left} is left."
    )
    if again:
        yield (
            f"Held against their own first flash, {survey.mean('years_since_first'):.1f} years "
            f"before: {again} of {counted(count, 'module')}."
            + " The rest are held against the nameplate."
            * (again < count)
        )
    if len(survey.tolerance) > 1 and again < count:
        low, *_, high = survey.tolerance
        yield (
            f"That takes the nameplate as the power when new. If it was {high.offset_pct:g} % "
            f"less or more, the mean loss is {low.mean_rate_pct_per_year:z.2f} or "
            f"{high.mean_rate_pct_per_year:z.2f} % a year."
        )
    warranty = survey.options.warranty
    terms = f"{warranty.final_pct:g} % at {warranty.years} years"
    if survey.warranted_pct is None:
        yield f"A warranty of {terms} has ended."
    else:
        yield (
            f"A warranty of {terms} guarantees {survey.warranted_pct:.1f} % at this age. "
            f"Modules below that: {survey.modules_below_warranty} of {count}."
        )
    if classes := survey.hot_spots:
        imaged = sum(classes.values())
        yield (
            f"Defective by the hot-spot test: {survey.defective_modules} of {imaged}. "
            f"Temperature differences: {classes['strong']} over {STRONG_K} K, {classes['medium']} "
            f"at {MEDIUM_K} to {STRONG_K} K and {classes['light']} under {MEDIUM_K} K."
        )
    if (correlation := survey.temperature_correlation) is not None:
        yield f"The correlation of temperature difference with the rate is {correlation:z.2f}."


def _basis(survey: IvSurvey) -> str:
    return "the first flash" if survey.flashed_before else "the nameplate"


def _ids(ids: list[str]) -> str:
    more = f" and {len(ids) - IDS_LISTED:,} more" * (len(ids) > IDS_LISTED)
    return ", ".join(ids[:IDS_LISTED]) + more


def _module_table(
    title: str, survey: IvSurvey, columns: dict[str, Column], worst: int | None = None
) -> Table:
    modules = survey.modules if worst is None else survey.modules.nlargest(worst, "drop_pct")
    shown = modules[list(columns)].dropna(axis=1, how="all")
    return Table(
        title,
        [Column("Module"), *(columns[name] for name in shown)],
        list(shown.astype(object).itertuples(name=None)),
        show=Show.FILES if worst is None else Show.TERMINAL | Show.PAGE | Show.WORKBOOK,
    )


def _main_columns() -> dict[str, Column]:
    return {
        "power_w": Column("Power", "W", "number", decimals=1),
        "power_performance_factor_pct": Column("Of nameplate", "%", "percent", decimals=1),
        "rate_pct_per_year": Column("Loss", PER_YEAR, "percent"),
        "temperature_difference_k": Column("ΔT", "K", "number", decimals=1),
        "hot_spot_class": Column("Hot spot"),
        "defective": Column("Defective"),
        "below_warranty": Column("Below warranty"),
    }


def _worst_modules(survey: IvSurvey) -> Table:
    are_all = len(survey.modules) <= MODULES_SHOWN
    title = "Modules, the weakest first" if are_all else f"The {MODULES_SHOWN} weakest modules"
    return _module_table(title, survey, _main_columns(), MODULES_SHOWN)


def _modules_section(survey: IvSurvey) -> Section:
    measured = {
        "isc_a": Column("Isc", "A", "number"),
        "voc_v": Column("Voc", "V", "number"),
        "fill_factor_pct": Column("Fill factor", "%", "percent", decimals=1),
    }
    losses = {
        "first_power_w": Column("First flash", "W", "number", decimals=1),
        "years_since_first": Column("Since then", "years", "number", decimals=1),
    }
    for name, prefix in PREFIXES.items():
        label = PARAMETER_NAMES[name]
        losses[f"{prefix}drop_pct"] = Column(f"{label} drop", "%", "percent", decimals=1)
        losses[f"{prefix}rate_pct_per_year"] = Column(f"{label} loss", PER_YEAR, "percent")
    return Section(
        "Modules",
        [
            _module_table("Values and verdicts", survey, _main_columns() | measured),
            _module_table(f"Losses against {_basis(survey)}", survey, losses),
        ],
    )


def _means(survey: IvSurvey) -> Table:
    unrated = (survey.rating.isc_a is None and survey.mean("isc_a")) or (
        survey.rating.voc_v is None and survey.mean("voc_v")
    )
    return Table(
        f"Mean loss against {_basis(survey)}",
        [
            Column("Parameter"),
            Column("Drop", "%", "percent", decimals=1),
            Column("Loss", PER_YEAR, "percent"),
        ],
        [
            [PARAMETER_NAMES[name], drop, survey.mean(f"{prefix}rate_pct_per_year")]
            for name, prefix in PREFIXES.items()
            if (drop := survey.mean(f"{prefix}drop_pct")) is not None
        ],
        note="Give --rated-isc-a and --rated-voc-v for Isc, Voc and fill factor." * bool(unrated),
        show=Show.EVERYWHERE,
    )


def _charts(survey: IvSurvey) -> Iterator[Part]:
    worst = survey.modules.nlargest(MODULES_SHOWN, "rate_pct_per_year")
    loss = Axis("Power loss", PER_YEAR, "percent")
    yield BarChart(
        "Yearly loss of the weakest modules",
        list(worst.index),
        loss,
        [Bars("Loss", worst["rate_pct_per_year"], colour=1)],
    )
    imaged = survey.modules.dropna(subset="temperature_difference_k")
    if len(imaged):
        x, y = imaged["temperature_difference_k"], imaged["rate_pct_per_year"]
        yield XYChart(
            "Loss against temperature difference",
            Axis("Hottest less coldest spot", "K", "number", decimals=0),
            loss,
            [Series("Modules", x, y, draw="points", colour=1, labels=list(imaged.index))],
            [ReferenceLine(f"{limit} K", limit, "x") for limit in HOT_SPOT_LIMITS_K],
        )


def _tolerance_section(survey: IvSurvey) -> Section:
    cases, limit = survey.tolerance, survey.options.acceptable_rate_pct_per_year
    overview = Table(
        "If the modules were off their nameplate when new",
        [
            Column("Offset", "%", "exact"),
            Column("Power when new", "W", "number", decimals=1),
            Column("Mean loss", PER_YEAR, "percent"),
            Column(f"Modules over {limit:g} %/year", kind="count"),
            Column("Which"),
        ],
        [
            [
                *(case.offset_pct, case.rated_power_w, case.mean_rate_pct_per_year, len(over)),
                "All" if len(over) == len(survey.modules) else _ids(list(over)) or "None",
            ]
            for case in cases
            for over in [case.over_acceptable_rate]
        ],
    )
    by_module = Table(
        "Each module's loss by its power when new",
        [Column("Module"), *(Column(f"{c.rated_power_w:g} W", PER_YEAR, "percent") for c in cases)],
        list(zip(survey.modules.index, *(c.rates_pct_per_year for c in cases), strict=True)),
    )
    return Section("Nameplate tolerance", [overview, by_module])


def _methods_section(survey: IvSurvey) -> Section:
    return Section(
        "Methods",
        [
            Paragraph(
                "A drop is the shortfall from the nameplate at STC, and a rate is the drop over "
                "the age (Takyi 2017). It includes the first year's light-induced loss and the "
                "tracer's error. A module with an earlier flash in the file is held against that, "
                "over the time between. The share of the nameplate left is the power performance "
                "factor.",
                title="Rates",
            ),
            Paragraph(
                f"A module with a difference over {STRONG_K} K is defective. One at {MEDIUM_K} to "
                f"{STRONG_K} K is defective if its power is also below the warranty's line. These "
                "limits are Moretón's, as Takyi uses them, and not those of IEC 62446-3.",
                title="Hot spots",
            ),
            Table(
                "What was read",
                [Column("How the file was understood")],
                [[line] for line in survey.understood],
            ),
            sources_table(("kumasi", "rates and the hot-spot limits")),
        ],
    )
