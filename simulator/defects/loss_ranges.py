"""What is uncertain in a defect: the size of its loss, and the mechanism that causes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from simulator.defects.damage import Damage
from simulator.defects.faults import Fault
from simulator.defects.seen import SeenDefect
from simulator.scenario.catalogue.defect_types import RANGE_KEYS
from simulator.scenario.catalogue.mechanisms import MECHANISMS, MechanismName

OWN_MECHANISM_CHANCE = 2 / 3
"""Model-labelled. The catalogue's choice stays the median, and each of two others reaches P90."""

LossKey = tuple[str, str]
"""A defect type, and which of its figures. All defects of a type take the same quantile."""


class LossRange(NamedTuple):
    """A triangular distribution."""

    low: float
    likeliest: float
    high: float

    def at(self, quantile: float) -> float:
        span = self.high - self.low
        if quantile * span <= self.likeliest - self.low:
            return float(self.low + (quantile * span * (self.likeliest - self.low)) ** 0.5)
        return float(self.high - ((1 - quantile) * span * (self.high - self.likeliest)) ** 0.5)


def loss_ranges(fault: Fault) -> dict[LossKey, LossRange]:
    """The catalogue's range goes only with the catalogue's value."""
    found = {}
    for loss, spread in RANGE_KEYS.items():
        is_catalogues = fault.catalogue_values and getattr(fault.spec, loss) is None
        inherited = getattr(fault.kind, spread) if is_catalogues else None
        bounds = getattr(fault.spec, spread) or inherited
        if fault.graded and bounds and bounds[0] < bounds[1]:
            found[fault.type, loss] = LossRange(bounds[0], getattr(fault, loss), bounds[1])
    return found


def with_losses(fault: Fault, quantiles: Mapping[LossKey, float]) -> Fault:
    for key, spread in loss_ranges(fault).items():
        if key in quantiles:
            fault = replace(fault, **{key[1]: spread.at(quantiles[key])})  # type: ignore[arg-type]
    return fault


def at_quantiles(damage: Damage, quantiles: Mapping[LossKey, float]) -> Damage:
    return replace(damage, faults=tuple(with_losses(fault, quantiles) for fault in damage.faults))


def other_mechanisms(fault: Fault) -> list[MechanismName]:
    """How else a stated loss may come about. A defect's own `mechanism` settles that, and so does
    the heat that a survey saw."""
    if not fault.has_stated_loss or fault.spec.mechanism or isinstance(fault.spec, SeenDefect):
        return []
    others = fault.kind.other_mechanisms
    if others is None:
        others = [mechanism.name for mechanism in MECHANISMS.values() if mechanism.is_usual]
    return [name for name in dict.fromkeys(others) if name != fault.kind.mechanism]


def mechanism_at(others: Sequence[MechanismName], quantile: float) -> MechanismName | None:
    """None for the type's own. The others share the remaining chance equally."""
    beyond = (quantile - OWN_MECHANISM_CHANCE) / (1 - OWN_MECHANISM_CHANCE)
    return others[min(int(beyond * len(others)), len(others) - 1)] if beyond >= 0 else None


def acting_by(damage: Damage, mechanisms: Mapping[str, MechanismName]) -> Damage:
    """With these mechanisms, by type, for the faults that are open to them."""

    def changed(fault: Fault) -> Fault:
        if (name := mechanisms.get(fault.type)) is None or name not in other_mechanisms(fault):
            return fault
        spec = fault.spec.model_copy(update={"mechanism": name})
        return replace(fault, mechanism=MECHANISMS[name], spec=spec)

    return replace(damage, faults=tuple(map(changed, damage.faults)))
