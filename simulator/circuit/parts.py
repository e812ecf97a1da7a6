"""A module's layout and its physical damage, as plain data."""

from typing import NamedTuple

import numpy as np

from simulator.vectors import Floats


class ModuleDesign(NamedTuple):
    cells_in_series: int
    bypass_diodes: int = 3
    half_cut: bool = False
    breakdown_v: float = -15.0
    bypass_drop_v: float = 0.5

    @property
    def substring_cells(self) -> list[int]:
        """Cells in series under each diode, as evenly as they divide."""
        substrings = max(self.bypass_diodes, 1)
        each, extra = divmod(self.cells_in_series, substrings)
        return [each + (index < extra) for index in range(substrings)]

    @property
    def runs(self) -> int:
        """Runs of cells in series: one for each substring, or two if it is half-cut."""
        return max(self.bypass_diodes, 1) * (1 + self.half_cut)

    @property
    def cells(self) -> int:
        return self.cells_in_series * (1 + self.half_cut)

    def cell_parameters(self, module_parameters: Floats) -> Floats:
        """Splits single-diode parameters (IL, I0, Rs, Rsh, nNsVth) evenly among the cells."""
        cells = self.cells_in_series
        return np.ascontiguousarray(
            np.atleast_2d(module_parameters) / np.array([1, 1, cells, cells, cells])
        )


class WeakCells(NamedTuple):
    """Cells that keep these shares of their photocurrent and of their area."""

    cells: int
    light: float = 1.0
    area: float = 1.0
    shunt: float = 1.0
    """What their leak is multiplied by."""


class ModuleDamage(NamedTuple):
    """Weak cells, open parts and open diodes are each dealt to the substrings from the first on,
    so that they meet. Shorted diodes are dealt from the last."""

    light: float = 1.0
    added_ohms: float = 0.0
    added_siemens: float = 0.0
    weak_cells: tuple[WeakCells, ...] = ()
    open_cells: int = 0
    shorted_diodes: int = 0
    open_diodes: int = 0
    bypassed: bool = False
    recombination: float = 1.0
    """What the cells' saturation current is multiplied by."""
    open_substrings: int = 0
    sky: int = 0
    """Which of the circuit's sets of light and temperature it has."""
    shunt: float = 1.0
    """What the cells' own leak, which shrinks with the light, is multiplied by."""


class InputLimits(NamedTuple):
    """What an MPPT input can track."""

    min_v: float = 0.0
    max_v: float = np.inf
    max_a: float = np.inf


UNDAMAGED = ModuleDamage()
UNLIMITED = InputLimits()
