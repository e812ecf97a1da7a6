"""Findings of one kind and year become one defect with named positions."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from simulator.defects.seen import SeenDefect
from simulator.production.hardware import Hardware
from simulator.readers.inspection.addresses import Addresses
from simulator.readers.inspection.records import LONGEST_OUTAGE_DAYS, Anomaly
from simulator.readers.table.notes import list_lines
from simulator.scenario.catalogue.defect_types import DefectType
from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.catalogue.types import Types
from simulator.scenario.modules import traits
from simulator.scenario.schema.cases import Defect
from simulator.timeline import DatedYear

BY_HEAT, BY_LABEL = "its temperature", "its label's usual temperature"
BY_TYPE, BY_WIRING, BY_DURATION = "its type", "the wiring", "its duration"


def as_defects(
    damage: Sequence[Anomaly],
    arrays: Sequence[Hardware],
    types: Types,
    taken_names: Collection[str],
) -> list[Defect]:
    """Sets each anomaly's `defect` and `loss_from`. Where the heat is to give the loss, a defect
    has 1 % for now."""
    addresses = Addresses([hardware.array.spec for hardware in arrays])
    dated = len({anomaly.year for anomaly in damage}) > 1
    members, heated = defaultdict(list), set()
    values: dict[str, dict[str, Any]] = {}
    for anomaly in sorted(damage, key=lambda anomaly: -(anomaly.heat_k or 0)):
        assert anomaly.module is not None and anomaly.meaning.type is not None
        kind, hardware = types[anomaly.meaning.type], arrays[addresses.array_of(anomaly.module)]
        mechanism = MECHANISMS[kind.mechanism]
        # Only a cell is evenly warm, and only a module's hottest one can be told from the rest.
        is_solved = mechanism.acts_on == "cell" and not hardware.array.module.thin_film
        if is_solved and anomaly.heat_k is not None and anomaly.module not in heated:
            heated.add(anomaly.module)
            anomaly.loss_from = BY_LABEL if anomaly.delta_t_k is None else BY_HEAT
            words, keys = _warm_cells(anomaly, kind, hardware)
        else:
            anomaly.loss_from = BY_TYPE if mechanism.graded else BY_WIRING
            words, keys = _as_its_type(anomaly, kind, hardware)
        words += ["unsafe"] * (anomaly.unsafe and not kind.hazard) + [
            f"year {anomaly.year}"
        ] * dated
        keys |= {"type": anomaly.meaning.type, "onset_year": anomaly.year}
        keys["unsafe"] = anomaly.unsafe or None
        name = ", ".join([anomaly.meaning.type, *words])
        while name in taken_names or values.setdefault(name, keys) != keys:
            name += " (survey)"
        anomaly.defect = name
        members[name].append(anomaly.module)
    return [
        (SeenDefect if "weights" in values[name] else Defect)(
            name=name,
            placement=list(map(addresses.position, sorted(modules))),
            **values[name],
        )
        for name, modules in sorted(members.items())
    ]


def as_outages(
    closed: Sequence[Anomaly], arrays: Sequence[Hardware], taken_names: Collection[str]
) -> list[Defect]:
    """Each closed ticket's part, off for as long as it was open. Outages without a day are taken
    to begin together, so those of one part and year are added up here."""
    addresses = Addresses([hardware.array.spec for hardware in arrays])
    together = defaultdict(list)
    defects: list[Defect] = []
    for anomaly in closed:
        line = anomaly.line if isinstance(anomaly.onset, DatedYear) else None
        together[str(anomaly.meaning.type), anomaly.module or 0, anomaly.year, line].append(anomaly)
    for (kind, module, *_), rows in together.items():
        days = min(sum(row.closed_after_days or 0 for row in rows), LONGEST_OUTAGE_DAYS)
        lasted = f"{24 * days:.3g} h" if days < 3 else f"{days:,.0f} days"
        lines = list_lines([row.line for row in rows], shown=2)
        name = f"{kind}, {lines}, out for {lasted}"
        name += f", part {len(defects) + 1}" * rows[0].is_one_of_many
        while name in taken_names:
            name += " (survey)"
        for row in rows:
            row.defect, row.loss_from = name, BY_DURATION
        defects.append(
            Defect(
                type=kind,
                name=name,
                placement=[addresses.position(module)],
                onset_year=rows[0].onset,
                repaired_after_days=days,
            )
        )
    return defects


def _warm_cells(
    anomaly: Anomaly, kind: DefectType, hardware: Hardware
) -> tuple[list[str], dict[str, Any]]:
    module = hardware.array.module
    cells = min(anomaly.meaning.cells or kind.cells_per_module, hardware.design.cells)
    # A type's rate is for its own number of cells.
    times = float(cells if kind.loss_per_cell else cells / kind.cells_per_module)
    for trait in traits(module.cell_type, module.multi_wire, module.half_cut):
        times *= next((n for name, n in kind.module_factors.items() if name == trait), 1)
    keys = {"cells_per_module": cells, "loss_pct": 1, "weights": (1.0,)}
    return [f"{cells} cell{'s' * (cells > 1)}"], keys | _growth(kind, times)


def _as_its_type(
    anomaly: Anomaly, kind: DefectType, hardware: Hardware
) -> tuple[list[str], dict[str, Any]]:
    if (substrings := min(anomaly.meaning.substrings, hardware.design.bypass_diodes)) > 1:
        return [f"{substrings} substrings"], {"substrings": substrings}
    if kind.survey_loss_pct and not (kind.loss_pct or kind.loss_curve_pct):
        return [], {"loss_pct": kind.survey_loss_pct} | _growth(kind, 1)
    return [], {}


def _growth(kind: DefectType, times: float) -> dict[str, Any]:
    """The type's course after the survey, as the keys of a defect that states its own loss."""

    def scaled(pct: float) -> float:
        return min(pct * times, 100)

    rates, curve = kind.rate_range_pct_per_year, kind.loss_curve_pct
    return {
        "rate_pct_per_year": scaled(kind.rate_pct_per_year),
        "rate_range_pct_per_year": rates and list(map(scaled, rates)),
        "loss_curve_pct": curve and {year: scaled(pct) for year, pct in curve.items()},
        "max_loss_pct": kind.max_loss_pct,
        "max_loss_range_pct": None if curve else kind.max_loss_range_pct,
    }
