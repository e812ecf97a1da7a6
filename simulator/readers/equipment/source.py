"""An array's module and inverter, from whichever kind of source the scenario names."""

import math
from dataclasses import replace
from pathlib import Path

from simulator.errors import InputError, Problem
from simulator.readers.equipment.cec import cec_inverter, cec_module
from simulator.readers.equipment.ond import read_ond
from simulator.readers.equipment.pan import read_pan
from simulator.readers.equipment.records import CellLayout, Equipment, InverterData, ModuleData
from simulator.scenario.modules import back_contact_v
from simulator.scenario.schema.arrays import Array, Datasheet, InverterSpec, parallel_cell_strings

DEFAULT_BYPASS_DIODES = 3
TYPICAL_CELL_VOC_V = 0.63
MAX_MICROINVERTER_RATIO = 2
SHINGLED_FROM_STRINGS = 5


def load_equipment(array: Array) -> Equipment:
    """Read and check an array's equipment. The keys of problems are relative to the array."""
    problems: list[Problem] = []
    try:
        module = _module(array.module)
    except InputError as error:
        problems += [replace(problem, key=("module",)) for problem in error.problems]
    try:
        inverter = _inverter(array.inverter)
    except InputError as error:
        problems += [replace(problem, key=("inverter",)) for problem in error.problems]
    if problems:
        raise InputError(*problems)

    layout, warnings = _cell_layout(module)
    half_cut = array.half_cut
    if half_cut is None:
        half_cut, simplified = _as_halves(layout)
        warnings += simplified
    if module.glass_warning and array.losses.iam_b0 is None:
        warnings += (module.glass_warning,)
    volts = back_contact_v(module.name)
    cell_type = array.cell_type or ("back_contact" if volts else module.cell_type)
    if volts and cell_type == "back_contact" and array.breakdown_voltage_v is None:
        message = (
            f"By its name, {module.name} has back-contact cells. They are assumed to break down at "
            f"{volts:g} V, which limits the loss and the heat of a weak cell."
        )
        remedy = "Give `breakdown_voltage_v` to confirm or change that, or another `cell_type`."
        warnings += (Problem(message, remedy),)
    diodes = array.bypass_diodes
    if diodes is None:
        diodes = min(module.bypass_diodes or DEFAULT_BYPASS_DIODES, layout.in_series)
    equipment = Equipment(
        module=module,
        inverter=inverter,
        cells_in_series=layout.in_series,
        half_cut=half_cut,
        bypass_diodes=diodes,
        cell_type=cell_type,
        multi_wire=array.multi_wire,
        warnings=tuple(replace(warning, key=("module",)) for warning in module.warnings + warnings),
    )
    if problems := _misfits(array, equipment):
        raise InputError(*problems)
    return equipment


def _is_file(name: str) -> bool:
    # CEC names hold dots and slashes too, but none starts with one or ends like this.
    return name.lower().endswith((".pan", ".ond")) or Path(name).is_absolute()


def _module(source: str | Datasheet) -> ModuleData:
    if isinstance(source, str):
        return read_pan(Path(source)) if _is_file(source) else cec_module(source)
    return ModuleData(
        name=source.name,
        nameplate_w=source.power_w or source.vmp_v * source.imp_a,
        area_m2=source.area_m2,
        voc_v=source.voc_v,
        listed_cells=source.cells,
        thin_film=source.thin_film,
        electrical=source,
    )


def _inverter(source: str | InverterSpec | None) -> InverterData | None:
    if source is None:
        return None
    if isinstance(source, str):
        return read_ond(Path(source)) if _is_file(source) else cec_inverter(source)
    return InverterData(
        name=f"{source.ac_kw:g} kW inverter",
        ac_w=1000 * source.ac_kw,
        efficiency=source.efficiency_pct / 100,
        mppt_min_v=source.mppt_min_v or 0.0,
        mppt_max_v=source.mppt_max_v or source.max_dc_v or math.inf,
        max_dc_v=source.max_dc_v,
        max_current_a=source.max_current_a or math.inf,
    )


def _cell_layout(module: ModuleData) -> tuple[CellLayout, tuple[Problem, ...]]:
    """As the source states it, or else from the volts per listed cell."""
    if module.thin_film:
        return CellLayout(module.listed_cells, 1), ()
    if module.layout:
        return module.layout, ()
    if parallel := parallel_cell_strings(module.voc_v, module.listed_cells):
        return CellLayout(module.listed_cells // parallel, parallel), ()
    # Nearly every module has six columns of cells.
    in_series = max(1, 6 * round(module.voc_v / TYPICAL_CELL_VOC_V / 6))
    warning = Problem(
        f"{module.name} is listed with {module.listed_cells} cells, which cannot give its "
        f"{module.voc_v:g} V; {in_series} in series are assumed.",
        "If that is wrong, give the module's datasheet values.",
    )
    return CellLayout(in_series, 1), (warning,)


def _as_halves(layout: CellLayout) -> tuple[bool, tuple[Problem, ...]]:
    """The circuit has one or two strings of cells under a diode: whether two are nearer."""
    if layout.shingled or not 1 < layout.in_parallel < SHINGLED_FROM_STRINGS:
        return False, ()
    if layout.in_parallel == 2:
        return True, ()
    warning = Problem(
        f"The module has {layout.in_parallel} parallel strings of {layout.in_series} cells, and is "
        "simulated as half-cut, with 2. The healthy plant is the same, but a damaged cell is "
        "larger than the real one.",
        "Write `half_cut: true` to accept that.",
    )
    return True, (warning,)


def _misfits(array: Array, equipment: Equipment) -> list[Problem]:
    problems = []
    module, inverter = equipment.module, equipment.inverter
    if equipment.bypass_diodes > equipment.cells_in_series:
        problems.append(
            Problem(
                f"{equipment.bypass_diodes} bypass diodes are more than the module's "
                f"{equipment.cells_in_series} cells in series.",
                "Give the diodes of one module, usually 3.",
                key=("bypass_diodes",),
            )
        )
    if (
        inverter
        and array.module_electronics == "microinverters"
        and inverter.ac_w > MAX_MICROINVERTER_RATIO * module.nameplate_w
    ):
        problems.append(
            Problem(
                f"A {inverter.ac_w:,.0f} W inverter is no microinverter for one "
                f"{module.nameplate_w:.0f} W module.",
                "Give the power of one module's microinverter, or its share of one that serves "
                "several, such as {ac_kw: 0.3}. With a string inverter, write "
                "`module_electronics: optimisers`.",
                key=("inverter",),
            )
        )
    return problems
