"""The kinds of work that repair a fault, and the keys under `repair` that price each."""

from dataclasses import dataclass
from typing import Literal

RemedyName = Literal[
    "replace_module",
    "replace_diode",
    "reconnect_module",
    "reconnect_string",
    "repair_tracker",
    "repair_combiner",
    "repair_inverter",
    "repair_insulation",
    "mend_tracker",
    "mend_combiner",
    "mend_inverter",
    "mend_insulation",
]
"""Results name the last four by `mend_`, as they were released."""


Action = RemedyName | Literal["isolate_module", "isolate_string", "regroup"]


@dataclass(frozen=True)
class Remedy:
    """Each but a regrouping also takes the detection cost and the labour of one fix."""

    name: Action
    words: str
    price_keys: tuple[str, ...] = ()
    per_unit: bool = False
    """Its parts are bought for each affected substring."""
    renews_module: bool = False
    """It removes every fault of the module, and the manufacturer's warranty may pay for it."""


BRIDGE_OUT = Remedy("isolate_module", "module bridged out")
SWITCH_OFF = Remedy("isolate_string", "string switched off")
REGROUP = Remedy("regroup", "moved to another string")
ISOLATIONS = BRIDGE_OUT, SWITCH_OFF
REMEDIES: dict[str, Remedy] = {
    remedy.name: remedy
    for remedy in (
        Remedy("replace_diode", "new diode", ("diode_cost",), per_unit=True),
        Remedy("reconnect_module", "new connector", ("connector_cost",)),
        Remedy("reconnect_string", "string reconnected", ("connector_cost",)),
        Remedy("mend_tracker", "tracker repaired", ("tracker_cost",)),
        Remedy("mend_combiner", "combiner repaired", ("combiner_cost",)),
        Remedy("mend_inverter", "inverter repaired", ("inverter_cost",)),
        Remedy("mend_insulation", "insulation repaired", ("insulation_cost",)),
        Remedy(
            "replace_module", "new module", ("transport_cost", "module_cost"), renews_module=True
        ),
    )
}
"""Those that remove a fault."""
