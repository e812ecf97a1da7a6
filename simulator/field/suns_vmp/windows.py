"""Fits the five parameters to the operating points of a few days at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from simulator.conventions import STC_C, STC_W_M2
from simulator.field.seasons import MAD_TO_SIGMA, robust_sigma
from simulator.field.suns_vmp.double_diode import PARAMETERS, UNCHANGED, DoubleDiode
from simulator.field.trend import DAY, YEAR
from simulator.vectors import Floats

MIN_READINGS = 12
MIN_IRRADIANCE_RATIO = 1.5
LARGEST_ERROR = 0.5
OUTLIER_SIGMAS = 4
MIN_KEPT_SHARE = 0.7
SMALLEST_SIGMA = 5e-4
# Keeps a window with little range of irradiance from running off; a clear one outweighs it.
PRIOR = np.eye(len(PARAMETERS)) / 0.3**2
LOWEST = np.array([-0.5, -0.08, -0.02, -0.2, -0.03])
HIGHEST = np.array([0.8, 0.6, 0.15, 0.4, 0.4])
MOST_STEPS = 10
STEP_SHARES = 0.5 ** np.arange(8)[:, None]
PROBE = 1e-4
PROBES = np.vstack([UNCHANGED, PROBE * np.eye(len(PARAMETERS))])


@dataclass(frozen=True)
class Points:
    """Operating points in order of time; `logs` is [2, n], the log of current and of voltage."""

    days: pd.DatetimeIndex
    poa_global: Floats
    temp_cell: Floats
    logs: Floats


@dataclass(frozen=True)
class WindowFits:
    """Each accepted window's change of parameters [n, 5], with its covariance [n, 5, 5]."""

    dates: pd.DatetimeIndex
    changes: Floats
    covariances: Floats
    rejected: int


def calibrate(model: DoubleDiode, readings: pd.DataFrame) -> Points:
    """The readings, scaled so that the first year's lie on the datasheet's model.

    No real array follows the model exactly. Left in, the difference would come and go with the
    weather and be taken for wear; a smooth surface in irradiance and temperature takes it out, with
    the wiring and the sensors' calibration.
    """
    poa_global, temp_cell = readings["poa_global"].to_numpy(), readings["temp_cell"].to_numpy()
    days = pd.DatetimeIndex(readings["day"])
    logs = np.log(readings[["dc_current", "dc_voltage"]].to_numpy().T)
    suns, temp_rise = poa_global / STC_W_M2, (temp_cell - STC_C) / 25
    terms = np.column_stack(
        [suns**0, suns, np.log(suns), temp_rise, temp_rise * suns, temp_rise**2]
    )
    first = days < days[0] + YEAR
    excess = logs[:, first] - np.log(model.max_power_point(poa_global[first], temp_cell[first]))
    for row, values in zip(logs, excess, strict=True):
        kept = np.ones(len(values), dtype=bool)
        for _ in range(3):
            surface = np.linalg.lstsq(terms[first][kept], values[kept], rcond=1e-6)[0]
            error = values - terms[first] @ surface
            kept = np.abs(error - np.median(error)) <= OUTLIER_SIGMAS * robust_sigma(error) + 1e-6
        row -= terms @ surface
    return Points(days, poa_global, temp_cell, logs)


def window_edges(points: Points, window_days: int) -> list[tuple[int, int]]:
    """Where each window that holds enough readings starts and ends."""
    window = np.asarray((points.days - points.days[0]) // (window_days * DAY))
    edges = np.r_[0, np.flatnonzero(np.diff(window)) + 1, len(window)]
    return [(a, b) for a, b in pairwise(edges) if b - a >= MIN_READINGS]


def fit_windows(
    model: DoubleDiode, points: Points, window_days: int, advance: Callable[[], None]
) -> WindowFits:
    """Each window starts from the result of the one before."""
    dates, changes, covariances = [], [], []
    change = UNCHANGED
    edges = window_edges(points, window_days)
    for start, end in edges:
        part = slice(start, end)
        fit = _fit_window(
            model, points.poa_global[part], points.temp_cell[part], points.logs[:, part], change
        )
        if fit:
            change, covariance = fit
            dates.append(points.days[(start + end) // 2])
            changes.append(change)
            covariances.append(covariance)
        advance()
    return WindowFits(
        pd.DatetimeIndex(dates), np.array(changes), np.array(covariances), len(edges) - len(dates)
    )


def _fit_window(
    model: DoubleDiode, poa_global: Floats, temp_cell: Floats, logs: Floats, change: Floats
) -> tuple[Floats, Floats] | None:
    """Gauss-Newton steps, with the method's own filter between them.

    The filter drops points that the fit misses by half, or by four sigmas, and gives the window
    up if under 70 % remain. Each step must lower the misfit: in a narrow range of irradiance the
    parameters trade off along a curved valley, across which full steps would jump without end.
    """
    if poa_global.max() < MIN_IRRADIANCE_RATIO * poa_global.min():
        return None

    def probed(change: Floats) -> Floats:
        point = model.max_power_point(poa_global, temp_cell, change + PROBES)
        return np.log(np.maximum(point, 1e-6))

    modelled = probed(change)
    for _ in range(MOST_STEPS):
        error = logs - modelled[:, 0]
        distance = np.abs(error - _middle(error))
        sigma = np.maximum(MAD_TO_SIGMA * _middle(distance), SMALLEST_SIGMA)
        kept = (distance < OUTLIER_SIGMAS * sigma).all(axis=0)
        slopes = (modelled[:, 1:] - modelled[:, :1]) / (PROBE * sigma[..., None])
        slopes = np.hstack(list(slopes[..., kept]))
        residuals = (error / sigma)[:, kept].ravel()
        normal = slopes @ slopes.T + PRIOR
        covariance = np.asarray(np.linalg.inv(normal), dtype=float)
        step = covariance @ (slopes @ residuals - PRIOR @ change)
        if np.any((change + step < LOWEST) | (change + step > HIGHEST)):
            # Clipping one parameter would leave the others making up for a move it never made.
            root, bounds = np.linalg.cholesky(normal).T, (LOWEST - change, HIGHEST - change)
            step = lsq_linear(root, root @ step, bounds, method="bvls").x
        if np.all(np.abs(step) < 0.3 * np.sqrt(np.diag(covariance))):
            change = change + step
            break
        misfit = residuals @ residuals + change @ PRIOR @ change
        for trial in change + STEP_SHARES * step:
            modelled = probed(trial)
            left = ((logs - modelled[:, 0]) / sigma)[:, kept]
            if np.sum(left**2) + trial @ PRIOR @ trial < misfit:
                change = trial
                break
        else:
            break
    kept &= (np.abs(np.expm1(error)) < LARGEST_ERROR).all(axis=0)
    return (change, covariance) if kept.mean() >= MIN_KEPT_SHARE else None


def _middle(rows: Floats) -> Floats:
    """Each row's median, or the value just above it. On short rows np.median is mostly overhead."""
    return np.sort(rows, axis=1)[:, rows.shape[1] // 2, None]
