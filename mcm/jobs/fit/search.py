"""Find the trips whose flows best match some counts.

It is regularised least squares on the logarithms of the flows, by Gauss-Newton steps. The slopes
are measured once, before any count is seen, so that every fold can share them. Each step is then
checked by a true loading.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import BoolArray, FloatArray, sum_by
from ...base.progress import Progress
from ...demand.fitted import TripLayer
from ...network.link_geometry import RANK_OF_CLASS, TERTIARY_RANK
from ...routing.cells import Cells
from .drivers import DriverKinds, spread_drivers, usual_flows
from .families import DemandFamily
from .loads import Loads
from .matching import Sites
from .pattern import LAYERS, Pattern
from .streets import Streets

STEP = "Fitting the demand"
_NUDGE = 0.05
_MOST_STEPS = 12
_LONGEST_STEP = 1.5
_ENOUGH = 0.002  # The least share of the misfit that a step must remove.
_SIDE_STREET_VARIANCE = 2.0  # Over that of a larger road.
_STREET_VARIANCE = 0.25  # The error that a street's sites share, likewise.
_FIRST_VARIANCE, _FIRST_VARIANCE_SITES = 0.2, 5


@dataclass(frozen=True)
class Fitted:
    """A fitted demand, with what it puts on the network in free flow."""

    family: DemandFamily
    layers: list[TripLayer]
    factors: list[FloatArray]
    flows: FloatArray
    trips: float
    inner_trips: float
    error: float  # The mean square to expect at new sites, judged by the fitted ones alone.


class Search:
    """One family on one network, ready to be fitted to any of some sites."""

    def __init__(
        self, streets: Streets, cells: Cells, family: DemandFamily, sites: Sites, progress: Progress
    ) -> None:
        self._streets, self._cells, self._family = streets, cells, family
        self._pattern = pattern = Pattern(streets, family, tidal=bool(sites.half.any()))
        self._links, self._free = len(streets.rank), np.flatnonzero(pattern.freedom)
        self._start = np.zeros(len(pattern.freedom))
        self._balanced = False
        drivers = self._drivers(None, progress.part(0.0, 0.0))
        self._fixed = drivers if family.kinds == 1 else None
        sample = drivers.loads[min(1, family.kinds - 1) :: 2]  # Half of the kinds will do.
        self._balance(sample[0])
        start = pattern.layers(self._start)
        base = self._load(sample, start)
        # How each parameter changes the logarithm of each layer's flow at each site.
        self._slopes = np.zeros((LAYERS, len(sites.row), len(self._free)))
        for column, parameter in enumerate(self._free.tolist()):
            progress(column / len(self._free), STEP)
            nudged = pattern.layers(
                self._start + _NUDGE * (np.arange(len(self._start)) == parameter)
            )
            for layer, (old, new) in enumerate(zip(start, nudged)):
                if not np.array_equal(np.hstack(old), np.hstack(new)):
                    before, after = (
                        sites.flows(base[layer]),
                        sites.flows(self._load(sample, [new])[0]),
                    )
                    least = 1e-9 * base[layer].max()
                    self._slopes[layer, :, column] = (
                        np.log((after + least) / (before + least)) / _NUDGE
                    )

    def fit(self, sites: Sites, chosen: BoolArray, progress: Progress) -> Fitted:
        """Fit to the chosen sites. The counts of the others are not looked at."""
        sites, slopes, free = sites[chosen], self._slopes[:, chosen], self._free
        drivers = self._fixed or self._drivers(sites, progress.part(0.0, 0.0))
        counted, noise = np.log1p(sites.vehicles), _Noise(sites)
        start, stiffness = self._start.copy(), self._pattern.freedom[free] ** -2.0
        flows = self._load(drivers.loads, self._pattern.layers(start))
        scale = _best_scale(sites.flows(flows.sum(axis=0)), counted)
        start[:LAYERS] += math.log(scale)
        values, flows, variance, used = start, flows * scale, _FIRST_VARIANCE, 1.0

        def errors(flows: FloatArray) -> FloatArray:
            return noise.whiten(counted - np.log1p(sites.flows(flows.sum(axis=0))))

        def misfit(values: FloatArray, flows: FloatArray) -> float:
            strayed = (values - start)[free]
            return float((errors(flows) ** 2).sum() / variance + stiffness @ strayed**2)

        for done in range(_MOST_STEPS):
            progress(0.6 + 0.4 * done / _MOST_STEPS, STEP)
            own = sites.flows(flows)
            slope = noise.whiten(np.einsum("ls,lsp->sp", own / (1 + own.sum(axis=0)), slopes))
            known = slope.T @ slope / variance
            inverse = np.linalg.inv(known + np.diag(stiffness))
            used = float((inverse * known).sum())  # The effective number of parameters.
            step = np.zeros(len(values))
            pull = slope.T @ errors(flows) / variance - stiffness * (values - start)[free]
            step[free] = inverse @ pull
            step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
            before = misfit(values, flows)
            for share in (1.0, 0.4, 0.1):
                tried = self._load(drivers.loads, self._pattern.layers(values + share * step))
                if misfit(values + share * step, tried) < before:
                    values, flows = values + share * step, tried
                    break
            if misfit(values, flows) > (1 - _ENOUGH) * before:
                break
            squares = (errors(flows) ** 2).sum() + _FIRST_VARIANCE * _FIRST_VARIANCE_SITES
            variance = squares / (len(counted) - used + _FIRST_VARIANCE_SITES)
        total = flows.sum(axis=0)
        scale = _best_scale(sites.flows(total), counted)
        values = values + math.log(scale) * (np.arange(len(values)) < LAYERS)
        error = np.mean((counted - np.log1p(sites.flows(scale * total))) ** 2)
        links, starting = np.split(scale * total, [self._links])
        inner = self._load(drivers.loads, self._pattern.inner_trips(values))[:, self._links :]
        return Fitted(
            self._family,
            self._pattern.layers(values),
            drivers.factors,
            links,
            float(starting.sum()),
            float(inner.sum()),
            float(error) / (1 - used / len(counted)) ** 2,
        )

    def _load(self, loads: Sequence[Loads], layers: Sequence[TripLayer]) -> FloatArray:
        return np.array([np.mean([x.flows(*layer) for x in loads], axis=0) for layer in layers])

    def _balance(self, loads: Loads) -> None:
        """Start the two layers at the family's shares of the traffic."""
        flows = self._load([loads], self._pattern.layers(self._start))[:, : self._links]
        shares = np.array([1 - self._family.long_share, self._family.long_share])
        self._start[:LAYERS] += np.log(shares / (flows @ self._streets.network.links.length_m))
        self._balanced = True

    def _drivers(self, sites: Sites | None, progress: Progress) -> DriverKinds:
        def flows_of(loads: Loads) -> FloatArray:
            if not self._balanced:
                self._balance(loads)
            return self._load([loads], self._pattern.layers(self._start)).sum(axis=0)[: self._links]

        usual = usual_flows(self._streets, sites)
        return spread_drivers(
            self._streets, self._cells, self._family, usual, flows_of, lambda: progress(0.0, STEP)
        )


class _Noise:
    """Side streets vary more than main roads, and the sites of one street err together."""

    def __init__(self, sites: Sites) -> None:
        side = RANK_OF_CLASS[sites.road_class] > TERTIARY_RANK
        self._weight = np.where(side, _SIDE_STREET_VARIANCE**-0.5, 1.0)
        self._street = np.unique(sites.street, return_inverse=True)[1]
        count = np.bincount(self._street)
        self._shared = (1 - (1 + _STREET_VARIANCE * count) ** -0.5) / count

    def whiten(self, errors: FloatArray) -> FloatArray:
        """Make errors, with a row for each site, independent and of one size."""
        columns = np.atleast_2d(errors.T) * self._weight
        sums = np.array([sum_by(self._street, x, len(self._shared)) for x in columns])
        return (columns - (sums * self._shared)[:, self._street]).T.reshape(errors.shape)


def _best_scale(flows: FloatArray, counted: FloatArray) -> float:
    """Give the factor that leaves the logarithms of the flows without bias."""
    scale = math.exp(counted.mean()) / (flows.mean() or 1.0)
    for _ in range(30):
        scale *= math.exp(np.mean(counted - np.log1p(scale * flows)))
    return scale
