"""What each mechanism acts on, what it does there, and what repairs it.

All other code asks these records, and names no mechanism.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from simulator.scenario.catalogue.remedies import RemedyName

MechanismName = Literal[
    "photocurrent",
    "cell_current",
    "inactive_area",
    "series_resistance",
    "shunt",
    "recombination",
    "open_cell",
    "open_substring",
    "shorted_diode",
    "open_diode",
    "module_bypassed",
    "string_open",
    "combiner_open",
    "inverter_off",
    "tracker_still",
    "trips_when_wet",
]
Target = Literal["cell", "substring", "module", "string", "tracker", "combiner", "inverter"]
LARGER_PARTS: tuple[Target, ...] = ("string", "tracker", "combiner", "inverter")


class Effect(Enum):
    """The physical change, which is all that the circuit needs to know."""

    LESS_LIGHT = auto()
    LESS_AREA = auto()
    RESISTANCE = auto()
    LEAK = auto()
    LESS_VOLTAGE = auto()
    HALF_OPEN = auto()
    """One run of cells is open: a whole substring, or one half of a half-cut one."""
    OPEN = auto()
    SHORT = auto()
    NO_BYPASS = auto()
    BYPASSED = auto()
    DISCONNECTED = auto()
    OTHER_LIGHT = auto()
    OFF_WHEN_WET = auto()


@dataclass(frozen=True)
class Mechanism:
    name: MechanismName
    acts_on: Target
    effect: Effect
    severity_key: str = ""
    """The key of `severity` that states how bad it is. Without one it is all or nothing."""
    loss: str = ""
    """In words, where the loss follows from the wiring."""
    remedies: tuple[RemedyName, ...] = ("replace_module",)
    hazard: str = ""
    is_breakage: bool = False
    """Manufacturers and insurers seldom pay for it."""

    @property
    def graded(self) -> bool:
        return bool(self.severity_key)

    @property
    def in_module(self) -> bool:
        """It moves with its module, and a flash test or a new module would show the difference."""
        return self.acts_on in ("cell", "substring", "module")

    @property
    def in_equipment(self) -> bool:
        """It lies over whatever faults its strings have."""
        return self.acts_on in ("tracker", "combiner", "inverter")

    @property
    def worked_on(self) -> Target:
        """The part that a crew repairs."""
        return "module" if self.in_module else self.acts_on

    @property
    def is_usual(self) -> bool:
        """One of the two between which most losses lie: the most and the least mismatch."""
        return self.acts_on == "module" and self.effect in (Effect.LESS_LIGHT, Effect.RESISTANCE)

    @property
    def in_diode(self) -> bool:
        return self.effect in (Effect.SHORT, Effect.NO_BYPASS)

    @property
    def limits_current(self) -> bool:
        """So that a weak module holds back the healthy ones in its string."""
        return self.effect in (Effect.LESS_LIGHT, Effect.LESS_AREA)

    @property
    def lowers_voltage(self) -> bool:
        """So that other strings can feed back into this one."""
        lower = Effect.LEAK, Effect.LESS_VOLTAGE, Effect.HALF_OPEN, Effect.OPEN, Effect.SHORT
        return self.effect in lower


_DIODE: tuple[RemedyName, ...] = ("replace_diode", "replace_module")

MECHANISMS: dict[MechanismName, Mechanism] = {
    mechanism.name: mechanism
    for mechanism in (
        Mechanism("photocurrent", "module", Effect.LESS_LIGHT, "current_loss_pct"),
        Mechanism("cell_current", "cell", Effect.LESS_LIGHT, "current_loss_pct"),
        Mechanism("inactive_area", "cell", Effect.LESS_AREA, "inactive_area_pct", is_breakage=True),
        Mechanism("series_resistance", "module", Effect.RESISTANCE, "added_resistance_ohm"),
        Mechanism("shunt", "module", Effect.LEAK, "shunt_resistance_ohm"),
        Mechanism("recombination", "module", Effect.LESS_VOLTAGE, "voltage_loss_pct"),
        Mechanism("open_cell", "substring", Effect.HALF_OPEN, loss="One substring"),
        Mechanism("open_substring", "substring", Effect.OPEN, loss="One substring"),
        Mechanism("shorted_diode", "substring", Effect.SHORT, "", "One substring", _DIODE),
        Mechanism(
            "open_diode",
            "substring",
            Effect.NO_BYPASS,
            loss="None alone",
            remedies=_DIODE,
            hazard="open diode: fire risk",
        ),
        Mechanism(
            "module_bypassed",
            "module",
            Effect.BYPASSED,
            loss="The whole module",
            remedies=("reconnect_module", "replace_module"),
        ),
        Mechanism(
            "string_open",
            "string",
            Effect.DISCONNECTED,
            loss="The whole string",
            remedies=("reconnect_string",),
        ),
        Mechanism(
            "combiner_open",
            "combiner",
            Effect.DISCONNECTED,
            loss="All of its strings",
            remedies=("mend_combiner",),
        ),
        Mechanism(
            "inverter_off",
            "inverter",
            Effect.DISCONNECTED,
            loss="All of its strings",
            remedies=("mend_inverter",),
        ),
        Mechanism(
            "tracker_still",
            "tracker",
            Effect.OTHER_LIGHT,
            loss="The light that it misses",
            remedies=("mend_tracker",),
        ),
        Mechanism(
            "trips_when_wet",
            "inverter",
            Effect.OFF_WHEN_WET,
            loss="The inverter's output in wet hours",
            remedies=("mend_insulation",),
        ),
    )
}

WHEN_ISOLATED = MECHANISMS["module_bypassed"], MECHANISMS["string_open"]
"""How a module acts that is bridged out, and one whose string is switched off."""


def with_severity(mechanism: Mechanism, key: str) -> Mechanism:
    """The mechanism that a severity stands for: if it can, one that acts where this one does."""
    stated = [other for other in MECHANISMS.values() if other.severity_key == key]
    return next((other for other in stated if other.acts_on == mechanism.acts_on), stated[0])
