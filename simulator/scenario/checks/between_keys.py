"""What must hold between a scenario's keys. Every check yields all that it finds."""

from collections.abc import Iterator, Sequence
from itertools import chain

from simulator.errors import Problem
from simulator.scenario.checks.cases import check_cases
from simulator.scenario.checks.finance import check_finance
from simulator.scenario.checks.losses import check_types
from simulator.scenario.checks.measured import check_ageing, check_measured
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.checks.placement import ModuleLayout
from simulator.scenario.checks.valuation import check_valuation
from simulator.scenario.names import suggest
from simulator.scenario.schema.limits import MAX_MODULES
from simulator.scenario.schema.root import HEALTHY


def check_scenario(draft: PartlyRead, layouts: Sequence[ModuleLayout | None] = ()) -> list[Problem]:
    """The errors in a normalised scenario. `layouts` has each array's module, where known."""
    checks = (
        check_valuation,
        _weather,
        _yield_study,
        _arrays,
        check_ageing,
        check_measured,
        _warranty,
        check_finance,
        check_types,
        _portfolio_case,
    )
    return [*chain.from_iterable(check(draft) for check in checks), *check_cases(draft, layouts)]


def _weather(draft: PartlyRead) -> Iterator[Problem]:
    study = draft.scenario.yield_study
    in_study = study is not None and study.file is not None
    readable = draft.sound("weather") and draft.sound("yield_study")
    if readable and draft.scenario.weather is None and not in_study:
        remedy = "Add `weather:` with a file, `pvgis`, a monthly table or `sample:greensboro`."
        yield Problem("`weather` is missing.", remedy)


def _yield_study(draft: PartlyRead) -> Iterator[Problem]:
    study, key = draft.scenario.yield_study, ("yield_study",)
    if study is None or not draft.sound(*key):
        return
    figures = [name for name in ("energy_kwh", "irradiation_kwh_m2") if getattr(study, name)]
    if study.file and figures:
        message = f"`file` and `{figures[0]}` both give the yield."
        yield Problem(message, "Keep the file or the figures.", key=(*key, figures[0]))
    elif not study.file and not figures:
        remedy = "Give `energy_kwh` or a PVsyst `file`, or remove `yield_study`."
        yield Problem("The yield study has no yield.", remedy, key=key)


def _arrays(draft: PartlyRead) -> Iterator[Problem]:
    if not draft.present("arrays"):
        return
    names = set()
    for index, array in enumerate(draft.scenario.arrays):
        if array.name and array.name in names:
            message = f"Two arrays are called `{array.name}`."
            yield Problem(message, "Give each its own name.", key=("arrays", index, "name"))
        names.add(array.name)
    if (
        draft.wiring_known
        and (total := sum(a.modules for a in draft.scenario.arrays)) > MAX_MODULES
    ):
        message = f"The plant has {total:,} modules, over the limit of {MAX_MODULES:,}."
        remedy = "Check the counts: they multiply. A larger fleet is a portfolio of several files."
        yield Problem(message, remedy, key=("arrays",))


def _warranty(draft: PartlyRead) -> Iterator[Problem]:
    warranty = draft.scenario.warranty
    if draft.sound("warranty") and warranty.final_pct > warranty.first_year_pct:
        yield Problem(
            f"The warranty rises from {warranty.first_year_pct:g} % to {warranty.final_pct:g} %.",
            "Give the power that remains: `final_pct` is at most `first_year_pct`.",
            key=("warranty", "final_pct"),
        )


def _portfolio_case(draft: PartlyRead) -> Iterator[Problem]:
    name, names = draft.scenario.portfolio_case, [HEALTHY, *draft.scenario.cases]
    if name is not None and name not in names and draft.sound("cases"):
        yield Problem(f"There is no case `{name}`.", suggest(name, names), key=("portfolio_case",))
