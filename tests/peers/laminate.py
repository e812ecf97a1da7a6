"""One heated cell among healthy ones, by finite volumes: a glass layer over separate wafers."""

import numpy as np
from scipy import sparse
from scipy.constants import Stefan_Boltzmann
from scipy.sparse.linalg import spsolve

GLASS_W_K, SILICON_W_K, GAP_M = 1.0 * 3.2e-3, 148 * 0.18e-3, 2e-3
BETWEEN_W_M2K = 1 / (0.45e-3 / 0.35 + 3.2e-3 / 3)
EMISSIVITY, HEALTHY_KELVIN = 0.84, 318.15


def _axis(pitch_m):
    """From the heated cell's centre outwards: each volume's width, and its cell or -1 in a gap."""
    half = np.diff(np.sin(np.linspace(0, np.pi / 2, 13))) * (pitch_m - GAP_M) / 2
    beyond = [GAP_M / 2] * 2 + [*half[::-1], *half]
    return np.array([*half, *beyond]), np.array([0] * 12 + [-1] * 2 + [1] * 24)


def _conduction(widths, conducts):
    links = conducts[:-1] * conducts[1:] * 2 / (widths[:-1] + widths[1:])
    step = sparse.diags([-1.0, 1.0], [0, 1], (len(links), len(widths)))
    return step.T @ sparse.diags(links) @ step, sparse.diags(widths * conducts)


def centre_rise_k(watts, length_m, width_m, u_w_m2k):
    (dx, x), (dy, y) = _axis(length_m), _axis(width_m)

    def sheet(in_x, in_y):
        (along_x, wide_x), (along_y, wide_y) = _conduction(dx, in_x), _conduction(dy, in_y)
        return sparse.kron(along_x, wide_y) + sparse.kron(wide_x, along_y)

    area = np.outer(dx, dy).ravel()
    wafer, heated = np.outer(x >= 0, y >= 0).ravel(), np.outer(x == 0, y == 0).ravel()
    between = sparse.diags(BETWEEN_W_M2K * area * wafer)
    silicon = SILICON_W_K * sheet(1.0 * (x >= 0), 1.0 * (y >= 0)) + sparse.diags(1.0 * ~wafer)
    glass = GLASS_W_K * sheet(np.ones(len(x)), np.ones(len(y)))
    network = sparse.bmat([[silicon + between, -between], [-between, glass + between]])
    # U is referred to the cell's temperature, so the glass is cooled only in the gaps.
    cooled = np.concatenate([area * wafer, area * ~wafer])
    source = np.concatenate([watts / 4 * area * heated / (area @ heated), 0 * area])
    rise, faces = np.zeros(len(source)), 2 * EMISSIVITY * Stefan_Boltzmann
    for _ in range(8):
        kelvin, linear = HEALTHY_KELVIN + rise, u_w_m2k - 4 * faces * HEALTHY_KELVIN**3
        lost = cooled * (linear * rise + faces * (kelvin**4 - HEALTHY_KELVIN**4))
        slope = sparse.diags(cooled * (linear + 4 * faces * kelvin**3))
        rise += spsolve((network + slope).tocsc(), source - lost - network @ rise)
    return rise[0]
