"""The commands that measure degradation."""

from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from simulator.cli.common import Reports, progress_bar
from simulator.cli.flag_groups import with_flag_groups
from simulator.errors import InputError, Problem


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


Pairs = list[str] | None
Number = float | None
Words = str | None


@dataclass(frozen=True)
class ModuleFlags:
    module: Annotated[Words, _option("NAME", "The module: a CEC name or a .PAN file.")] = None
    datasheet: Annotated[
        Pairs, _option("KEY=VALUE", "Or its vmp_v, imp_a, voc_v, isc_a and cells; repeat for each.")
    ] = None


@dataclass(frozen=True)
class CoefficientFlags:
    power_pct_per_k: Annotated[
        Number,
        _option("PCT", "Temperature coefficient of power.  [default: the module's, or -0.4]"),
    ] = None
    isc_pct_per_k: Annotated[
        Number, _option("PCT", "That of Isc.  [default: the module's, or 0.05]")
    ] = None
    voc_pct_per_k: Annotated[
        Number, _option("PCT", "That of Voc.  [default: the module's, or -0.31]")
    ] = None


@dataclass(frozen=True)
class TableFlags:
    columns: Annotated[
        Pairs,
        _option("QUANTITY=HEADER", "A header that is not recognised; repeatable.", "--column"),
    ] = None
    units: Annotated[
        Pairs,
        _option("QUANTITY=UNIT", "A unit that the header does not give; repeatable.", "--unit"),
    ] = None
    date_order: Annotated[Words, _option("dmy|mdy|ymd", "The order of day, month and year.")] = None
    decimal: Annotated[Words, _option(".|,", "The decimal mark.")] = None
    sheet: Annotated[Words, _option("NAME", "The sheet of a workbook.")] = None
    encoding: Annotated[Words, _option("NAME", "The text encoding, such as cp1252.")] = None
    time_zone: Annotated[Words, _option("ZONE", "The zone of stamps that carry none.")] = None


@with_flag_groups
def degradation(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="Two years or more of monitoring data: CSV or .xlsx files, or a folder."
        ),
    ],
    *,
    reports: Reports,
    weather: Annotated[
        Words, _option("FILE", "Weather of the same years, in place of an irradiance sensor.")
    ] = None,
    price_per_kwh: Annotated[
        Number, _option("PRICE", "For what lagging parts cost.  [default: 0.1]")
    ] = None,
    rated_power_kw: Annotated[
        Number, _option("KW", "DC nameplate, to show a PR. The rate does not need it.")
    ] = None,
    module: ModuleFlags,
    coefficients: CoefficientFlags,
    modules_per_string: Annotated[int | None, _option("N", "Modules in series.")] = None,
    strings: Annotated[int | None, _option("N", "Strings in parallel.")] = None,
    latitude_deg: Annotated[Number, _option("DEG", "North is positive.")] = None,
    longitude_deg: Annotated[
        Number, _option("DEG", "East is positive. With no sensor, the site gives the clear sky.")
    ] = None,
    tilt_deg: Annotated[Number, _option("DEG", "Tilt from horizontal.")] = None,
    azimuth_deg: Annotated[Number, _option("DEG", "180 is south.  [default: the equator]")] = None,
    correct_drift: Annotated[
        bool, typer.Option(help="Correct an irradiance sensor that has clearly drifted.")
    ] = True,
    confidence_pct: Annotated[Number, _option("PCT", "Level of intervals.  [default: 95]")] = None,
    seed: Annotated[int | None, _option("N", "Seeds the bootstrap.  [default: 0]")] = None,
    table: TableFlags,
) -> None:
    """Measure degradation and soiling from monitoring data."""
    options = _api_options(locals())
    from simulator.api import field

    with progress_bar("Measuring degradation") as progress:
        result = field.degradation(files, progress=progress, **options)
    reports.emit(result, f"{Path(result._study.file or '').resolve().stem}_degradation")


@with_flag_groups
def iv(
    file: Annotated[Path, typer.Argument(help="Results, curves or a tracer's export.")],
    *,
    age_years: Annotated[float, _option("N", "Years in operation when measured.")],
    rated_power_w: Annotated[Number, _option("W", "Nameplate. Needed without --module.")] = None,
    reports: Reports,
    rated_isc_a: Annotated[Number, _option("A", "Nameplate Isc, for its rate.")] = None,
    rated_voc_v: Annotated[Number, _option("V", "Nameplate Voc, for its rate.")] = None,
    module: ModuleFlags,
    tolerance_pct: Annotated[Number, _option("PCT", "Nameplate tolerance.  [default: 10]")] = None,
    acceptable_rate_pct_per_year: Annotated[
        Number, _option("PCT", "Faster modules are counted.  [default: 1]")
    ] = None,
    warranty: Annotated[
        Pairs,
        _option("KEY=VALUE", "Repeatable.  [default: first_year_pct=97 final_pct=80 years=25]"),
    ] = None,
    conditions: Annotated[
        Words, _option("stc|field", "Whether the values are at STC, or are to be translated.")
    ] = None,
    irradiance_w_m2: Annotated[Number, _option("W/M2", "Irradiance during the sweeps.")] = None,
    temp_module_c: Annotated[Number, _option("C", "Temperature of the modules' backs.")] = None,
    modules_per_string: Annotated[int | None, _option("N", "Modules in each sweep.")] = None,
    strings: Annotated[int | None, _option("N", "Parallel strings in each sweep.")] = None,
    coefficients: CoefficientFlags,
    table: TableFlags,
) -> None:
    """Judge modules by their I-V and infrared results."""
    options = _api_options(locals())
    from simulator.api import field

    reports.emit(field.iv(file, **options), f"{file.stem}_iv")


def _api_options(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments have the API's names; KEY=VALUE lists become mappings."""
    flags: dict[str, Any] = {}
    for name, value in arguments.items():
        if name not in ("file", "files", "reports"):
            flags |= asdict(value) if is_dataclass(type(value)) else {name: value}
    options = {name: _mapping(v) if isinstance(v, list) else v for name, v in flags.items()}
    if datasheet := options.pop("datasheet"):
        if options["module"]:
            raise InputError(Problem("The module is given twice.", "Give --module or --datasheet."))
        options["module"] = datasheet
    return options


def _mapping(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(
                Problem(f"{pair!r} has no equals sign.", 'Write NAME=VALUE, as in power="P total".')
            )
    return {name.strip(): value for name, value in (pair.split("=", 1) for pair in pairs)}
