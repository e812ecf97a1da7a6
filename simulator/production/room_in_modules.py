"""Whether the modules have the cells and diodes that a case's defects ask for."""

import numpy as np

from simulator.defects.damage import Damage
from simulator.errors import Problem
from simulator.production.lifetime import PlantHardware


def unfit_faults(damage: Damage, hardware: PlantHardware) -> list[Problem]:
    problems, affected = [], damage.all_hits
    for index, fault in enumerate(damage.faults):
        if fault.mechanism.acts_on == "tracker":
            for array in np.unique(
                hardware.layout.array_of(affected.module[affected.fault == index])
            ):
                hardware.arrays[array].sky_of(fault)  # Refuses weather that cannot give its light.
        diode = fault.mechanism.in_diode
        if fault.mechanism.acts_on not in ("cell", "substring"):
            continue
        hits = affected.select(affected.fault == index)
        modules, owner = np.unique(hits.module, return_inverse=True)
        units = np.bincount(owner, hits.units)
        room = np.array(
            [
                d.bypass_diodes if diode else d.cells
                for d in (array.design for array in hardware.arrays)
            ]
        )[hardware.layout.array_of(modules)]
        if (units > room).any():
            worst = int(np.argmax(units - room))
            things = "bypass diodes" if diode else "cells"
            message = f"This takes {units[worst]:.0f} {things} of a module that has {room[worst]}."
            remedy = "Lower the count, or spread it over more modules."
            problems.append(Problem(message, remedy, key=fault.origin.key))
    return problems
