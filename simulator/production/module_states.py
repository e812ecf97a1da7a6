"""From a module's faults, with their losses in one year, to its physical damage."""

from collections.abc import Iterator, Sequence

from simulator.circuit.calibration import Calibrator, Shortfall, Step
from simulator.circuit.parts import UNDAMAGED, ModuleDamage
from simulator.defects.faults import Fault
from simulator.defects.seen import SeenDefect
from simulator.scenario.catalogue.mechanisms import MECHANISMS, Effect

_COUNTED = {
    Effect.HALF_OPEN: "open_cells",
    Effect.OPEN: "open_substrings",
    Effect.SHORT: "shorted_diodes",
    Effect.NO_BYPASS: "open_diodes",
}

Present = tuple[int, int, float]
"""A fault's index, its cells or substrings, and its loss as a share of the module's power."""


def steps_of(fault: Fault, units: int, loss: float) -> Iterator[Step]:
    mechanism, kind, spec = fault.mechanism, fault.kind, fault.spec
    cells = units if mechanism.acts_on == "cell" else 0
    if fault.severity is not None:
        yield Step(mechanism.effect, cells, 0.0, fault.severity)
        return
    uneven = bool(cells and kind.uneven_cells)
    uncounted = spec.cells is None and spec.cells_per_module is None
    if uneven and uncounted and kind.loss_per_cell and kind.loss_pct and not fault.catalogue_values:
        # A module that has lost much to cracks has many of them.
        cells = max(cells, round(100 * loss / kind.loss_pct))
    mixed = kind.mixed_with_pct if mechanism.name == kind.mechanism else {}
    for name, pct in mixed.items():
        other = MECHANISMS[name]
        yield Step(other.effect, units * (other.acts_on == "cell"), loss * pct / 100)
    rest = loss * (1 - sum(mixed.values()) / 100)
    yield Step(mechanism.effect, cells, rest, uneven=uneven, leaky=isinstance(spec, SeenDefect))


def module_damage(
    calibrator: Calibrator, faults: Sequence[Fault], present: Sequence[Present]
) -> tuple[ModuleDamage, list[tuple[int, Shortfall]]]:
    """Also gives the faults whose loss cannot be reached."""
    steps = [
        (index, step)
        for index, units, loss in present
        if faults[index].graded
        for step in steps_of(faults[index], units, loss)
    ]
    damage, missed = calibrator.calibrate(step for _, step in steps) if steps else (UNDAMAGED, [])
    for index, units, _ in present:
        effect = faults[index].mechanism.effect
        if field := _COUNTED.get(effect):
            damage = damage._replace(**{field: getattr(damage, field) + units})
        elif effect is Effect.BYPASSED:
            damage = damage._replace(bypassed=True)
    return damage, [(steps[shortfall.step][0], shortfall) for shortfall in missed]
