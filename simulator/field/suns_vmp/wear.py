"""From the windows' fits to each cause's loss of power, under monotonic bounds."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from simulator.field.bootstrap import Bootstrap, Rate
from simulator.field.seasons import seasonal_terms
from simulator.field.suns_vmp.double_diode import PARAMETERS, DoubleDiode
from simulator.field.suns_vmp.windows import HIGHEST, LOWEST, WindowFits
from simulator.field.trend import YEAR, years_since_start
from simulator.vectors import Floats

CAUSES = ("photocurrent", "series_resistance", "shunt", "recombination")
# Both diodes' currents are recombination: one in the bulk, one in the junction.
PARAMETERS_OF_CAUSE = np.array([[1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 1]])
DRAWS = 100
COUNT = len(PARAMETERS)


@dataclass(frozen=True)
class Wear:
    """The loss of power at STC; `losses_pct` has a row a year and a column a cause."""

    total: Rate
    causes: dict[str, Rate]
    losses_pct: pd.DataFrame


class MonotonicPath:
    """The path of the parameters that lies nearest all the windows' fits.

    It is straight within each year, and only the photocurrent may recover. Bounding each window
    by the one before, as the thesis does, turns noise into loss: every chance rise is kept and
    every chance fall refused, and the more so the shorter the window.
    """

    def __init__(self, model: DoubleDiode, fits: WindowFits) -> None:
        self._model, self._fits = model, fits
        self._years = years = years_since_start(fits.dates)
        self._knots = np.linspace(0, years[-1], max(1, round(years[-1])) + 1)
        self._terms = np.column_stack(
            [_ramps(years, self._knots), np.ones_like(years), seasonal_terms(fits.dates, 2)]
        )
        self._lowest = np.full((self._terms.shape[1], COUNT), -np.inf)
        self._lowest[: len(self._knots) - 1, 1:] = 0

        # Windows far from the path, as under snow, count for less.
        self._weights = plain = _weights(fits)
        for _ in range(3):
            solution = _solve(self._terms, fits.changes, self._weights, self._lowest)
            error = fits.changes - self._terms @ solution
            distance = np.einsum("wi,wij,wj->w", error, plain, error)[:, None, None]
            self._weights = plain / (1 + distance / (4 * np.median(distance) + 1e-12))

    def rates(self) -> dict[str, float]:
        """Each cause's loss [%/year]."""
        return dict(zip(CAUSES, self._rates(self._weights).tolist(), strict=True))

    def wear(self, bootstrap: Bootstrap) -> Wear:
        dates = self._fits.dates
        draws = replace(bootstrap, draws=DRAWS).counts(dates.day_of_year.to_numpy())
        resampled = np.array([self._rates(self._weights * n[:, None, None]) for n in draws])
        rates = self.rates()
        knots = (dates[0] + pd.to_timedelta(365 * self._knots, unit="D")).round("D")
        return Wear(
            total=bootstrap.rate(sum(rates.values()), resampled.sum(axis=1)),
            causes={c: bootstrap.rate(rates[c], resampled[:, i]) for i, c in enumerate(CAUSES)},
            losses_pct=pd.DataFrame(self._losses(self._weights), knots.rename("date"), CAUSES),
        )

    def changes_on(self, dates: pd.DatetimeIndex) -> Floats:
        """The parameters' changes, without their season: [dates, parameters]."""
        years = (dates - self._fits.dates[0]) / YEAR
        return np.column_stack(
            [np.interp(years, self._knots, p) for p in self._path(self._weights).T]
        )

    def _losses(self, weights: Floats) -> Floats:
        return _losses_by_cause(self._model, self._path(weights))

    def _path(self, weights: Floats) -> Floats:
        solution = _solve(self._terms, self._fits.changes, weights, self._lowest)
        ramps = len(self._knots) - 1
        path = _ramps(self._knots, self._knots) @ solution[:ramps] + solution[ramps]
        return np.asarray(np.clip(path, LOWEST, HIGHEST))

    def _rates(self, weights: Floats) -> Floats:
        by_window = [np.interp(self._years, self._knots, loss) for loss in self._losses(weights).T]
        return np.asarray(np.polyfit(self._years, np.column_stack(by_window), 1)[0])


def _ramps(years: Floats, knots: Floats) -> Floats:
    return np.asarray(np.clip((years[:, None] - knots[:-1]) / np.diff(knots), 0, 1))


def _weights(fits: WindowFits) -> Floats:
    """Windows differ by more than their own fits' errors: soiling and spectrum change daily."""
    differences = np.diff(fits.changes, axis=0)
    size = np.linalg.norm(differences, axis=1)
    between = np.cov(differences[size <= np.quantile(size, 0.9)].T) / 2
    return np.asarray(np.linalg.inv(fits.covariances + between + 1e-10 * np.eye(COUNT)))


def _solve(terms: Floats, changes: Floats, weights: Floats, lowest: Floats) -> Floats:
    """Bounded, weighted least squares for the coefficients [terms, parameters]."""
    size = lowest.size
    products = (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)
    blocks = (products.T @ weights.reshape(len(terms), -1)).reshape(
        terms.shape[1], terms.shape[1], COUNT, COUNT
    )
    normal = blocks.transpose(0, 2, 1, 3).reshape(size, size)
    target = (terms.T @ np.einsum("wij,wj->wi", weights, changes)).ravel()
    # The slight ridge settles a year or a season that has no windows.
    factor = np.linalg.cholesky(normal + (1 + 1e-10 * normal.max()) * np.eye(size))
    reduced = solve_triangular(factor, target, lower=True)
    solution = lsq_linear(factor.T, reduced, bounds=(lowest.ravel(), np.inf), method="bvls").x
    return np.asarray(solution).reshape(lowest.shape)


def _losses_by_cause(model: DoubleDiode, path: Floats) -> Floats:
    """The loss since the start [%] with each cause's parameters changed alone: [knots, causes].

    What the causes lose together beyond their sum is shared in proportion.
    """
    start = model.stc_power(path[0])
    alone = 1 - model.stc_power(path[0] + (path - path[0])[:, None] * PARAMETERS_OF_CAUSE) / start
    together = 1 - model.stc_power(path) / start
    share = np.abs(alone) / (np.abs(alone).sum(axis=1, keepdims=True) + 1e-15)
    return np.asarray(100 * (alone + share * (together - alone.sum(axis=1))[:, None]))
