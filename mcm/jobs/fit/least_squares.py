"""Regularised least squares on the logarithms of the flows, by Gauss-Newton steps.

The slopes are only rough, so each step is checked by a true loading.
"""

from __future__ import annotations

import math
from typing import Callable, NamedTuple

import numpy as np

from ...base.arrays import FloatArray, sum_by
from ...network.link_geometry import RANK_OF_CLASS, TERTIARY_RANK
from .pattern import LAYERS
from .sites import Sites

_MOST_STEPS = 12
_LONGEST_STEP = 1.5  # Of any one parameter.
_STEP_SHARES = (1.0, 0.4, 0.1)  # Tried in turn, until one lowers the misfit.
_LEAST_GAIN = 0.002  # The least share of the misfit that a step must remove.
_WIDEST_LOG_SCALE = 100.0
_SIDE_STREET_VARIANCE = 2.0  # Over that of a larger road.
_STREET_VARIANCE = 0.25  # The error that a street's sites share, likewise.
_PRIOR_VARIANCE = 0.2  # Of a site's error, before any is seen,
_PRIOR_SITES = 5  # and the number of sites that this guess is worth.


class Optimum(NamedTuple):
    """The fitted parameters."""

    values: FloatArray
    total_loading: FloatArray  # Of all the layers together.
    expected_error: float  # The mean square at new sites.


class _Point(NamedTuple):
    """Values of the parameters, and the loading that they give."""

    values: FloatArray
    loading: FloatArray


class LeastSquares:
    """The fit of some parameters to some sites. search.py says what a loading is.

    Parameters
    ----------
    sites
        The counts to fit.
    slopes
        How the logarithm of a flow changes, by layer, site and free parameter.
    freedom
        The standard deviation of each parameter about its start. At 0 it is not free.
    start
        The values that the parameters are drawn toward, once the layers are scaled to the counts.
    loading_at
        Gives the loading for some values of the parameters.
    """

    def __init__(
        self,
        sites: Sites,
        slopes: FloatArray,
        freedom: FloatArray,
        start: FloatArray,
        loading_at: Callable[[FloatArray], FloatArray],
    ) -> None:
        self._sites = sites
        self._log_counts = np.log1p(sites.vehicles)
        self._noise = _CountNoise(sites)
        self._slopes = slopes
        self._free = np.flatnonzero(freedom)
        self._stiffness = freedom[self._free] ** -2.0
        self._loading_at = loading_at
        start_loading = loading_at(start)
        scale = self._unbiased_scale(start_loading.sum(axis=0))
        self._start = _Point(_with_layers_scaled(start, scale), start_loading * scale)

    def solve(self, report_share_done: Callable[[float], None]) -> Optimum:
        """Step until little is gained, and estimate the counts' variance anew after each step."""
        site_count = len(self._log_counts)
        point = self._start
        variance = _PRIOR_VARIANCE
        for steps_done in range(_MOST_STEPS):
            report_share_done(steps_done / _MOST_STEPS)
            step, effective_parameters = self._gauss_newton_step(point, variance)
            misfit_before = self._misfit(point, variance)
            point = self._line_search(point, step, variance)
            if self._misfit(point, variance) > (1 - _LEAST_GAIN) * misfit_before:
                break
            squares = self._sum_of_squares(point) + _PRIOR_VARIANCE * _PRIOR_SITES
            variance = squares / (site_count - effective_parameters + _PRIOR_SITES)

        total_loading = point.loading.sum(axis=0)
        scale = self._unbiased_scale(total_loading)
        total_loading *= scale
        mean_square = float(np.mean(self._log_errors(total_loading) ** 2))
        # Generalised cross-validation: the more parameters, the more the fitted sites flatter.
        expected_error = mean_square / (1 - effective_parameters / site_count) ** 2
        return Optimum(_with_layers_scaled(point.values, scale), total_loading, expected_error)

    def _gauss_newton_step(self, point: _Point, variance: float) -> tuple[FloatArray, float]:
        """Give the step to the best values if slopes held, and the effective parameter count."""
        layer_flows = self._sites.flows(point.loading)
        layer_shares = layer_flows / (1 + layer_flows.sum(axis=0))
        # Each site's slopes are those of the layers, by their shares of its flow.
        jacobian = self._noise.whiten(np.einsum("ls,lsp->sp", layer_shares, self._slopes))
        information = jacobian.T @ jacobian / variance
        covariance = np.linalg.inv(information + np.diag(self._stiffness))
        effective_parameters = float((covariance * information).sum())

        toward_counts = jacobian.T @ self._residuals(point) / variance
        away_from_start = self._stiffness * self._strayed(point)
        step = np.zeros(len(point.values))
        step[self._free] = covariance @ (toward_counts - away_from_start)
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        return step, effective_parameters

    def _line_search(self, point: _Point, step: FloatArray, variance: float) -> _Point:
        """Take as much of a step as lowers the misfit, or else stay."""
        misfit = self._misfit(point, variance)
        for share in _STEP_SHARES:
            values = point.values + share * step
            tried = _Point(values, self._loading_at(values))
            if self._misfit(tried, variance) < misfit:
                return tried
        return point

    def _misfit(self, point: _Point, variance: float) -> float:
        penalty = self._stiffness @ self._strayed(point) ** 2
        return float(self._sum_of_squares(point) / variance + penalty)

    def _strayed(self, point: _Point) -> FloatArray:
        return (point.values - self._start.values)[self._free]

    def _sum_of_squares(self, point: _Point) -> float:
        return float((self._residuals(point) ** 2).sum())

    def _residuals(self, point: _Point) -> FloatArray:
        return self._noise.whiten(self._log_errors(point.loading.sum(axis=0)))

    def _log_errors(self, total_loading: FloatArray) -> FloatArray:
        return self._log_counts - np.log1p(self._sites.flows(total_loading))

    def _unbiased_scale(self, total_loading: FloatArray) -> float:
        """Give the factor that leaves the logarithms of the flows without bias."""
        from scipy.optimize import brentq  # Slow to import.

        flows = self._sites.flows(total_loading)

        def bias(log_scale: float) -> float:
            return float(np.mean(np.log1p(math.exp(log_scale) * flows) - self._log_counts))

        if not bias(-_WIDEST_LOG_SCALE) < 0 < bias(_WIDEST_LOG_SCALE):
            return 1.0  # Trips pass hardly any site, and no factor mends that.
        return math.exp(brentq(bias, -_WIDEST_LOG_SCALE, _WIDEST_LOG_SCALE, xtol=1e-14))


class _CountNoise:
    """Side streets vary more than main roads, and the sites of one street err together."""

    def __init__(self, sites: Sites) -> None:
        on_side_street = RANK_OF_CLASS[sites.road_class] > TERTIARY_RANK
        self._weight = np.where(on_side_street, _SIDE_STREET_VARIANCE**-0.5, 1.0)
        _, self._street = np.unique(sites.street, return_inverse=True)
        site_count = np.bincount(self._street)
        # Taking this share of a street's summed errors off each of them leaves them independent.
        self._common_share = (1 - (1 + _STREET_VARIANCE * site_count) ** -0.5) / site_count

    def whiten(self, errors: FloatArray) -> FloatArray:
        """Make errors, with a row for each site, independent and of one size."""
        street_count = len(self._common_share)
        weighted = np.atleast_2d(errors.T) * self._weight  # A column for each site.
        street_sums = np.array([sum_by(self._street, row, street_count) for row in weighted])
        common_error = street_sums * self._common_share
        independent: FloatArray = weighted - common_error[:, self._street]
        return independent.T.reshape(errors.shape)


def _with_layers_scaled(values: FloatArray, scale: float) -> FloatArray:
    scaled = values.copy()
    scaled[:LAYERS] += math.log(scale)
    return scaled
