"""A module from the CEC library or a PAN file, as the datasheet values that the methods use."""

from pvlib import pvsystem

from simulator.conventions import STC_C, STC_W_M2
from simulator.plant.module import build_module
from simulator.readers.equipment.records import Equipment
from simulator.scenario.schema.arrays import Datasheet
from simulator.vectors import Floats


def datasheet_of(equipment: Equipment) -> Datasheet:
    if isinstance(equipment.module.electrical, Datasheet):
        return equipment.module.electrical
    module = build_module(equipment)
    curves = pvsystem.singlediode(*module.diode_parameters(STC_W_M2, [STC_C, STC_C + 10]).T)

    def pct_per_k(values: Floats) -> float:
        cool, hot = values
        return float(100 * (hot / cool - 1) / 10)

    # A library's values are taken as they are, without the checks on typed ones.
    return Datasheet.model_construct(
        name=module.name,
        power_w=module.nameplate_w,
        vmp_v=module.vmp_v,
        imp_a=module.imp_a,
        voc_v=module.voc_v,
        isc_a=module.isc_a,
        cells=module.cells_in_series,
        isc_pct_per_k=pct_per_k(curves["i_sc"]),
        voc_pct_per_k=pct_per_k(curves["v_oc"]),
        power_pct_per_k=module.power_pct_per_k,
        thin_film=module.thin_film,
    )
