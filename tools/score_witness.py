"""Score our worst places against SUMO's: python tools/score_witness.py [FOLDER].

FOLDER has a folder for each area, with roads.osm.pbf, zones.geojson, trips.csv and sumo.csv. The
last gives each of SUMO's junctions its place, and the hours lost there with the same trips.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from build_zip import ROOT
from scipy.spatial import cKDTree
from scipy.stats import spearmanr

sys.path.insert(0, str(ROOT))

import mcm
from mcm.base.arrays import FloatArray, IntArray, max_by
from mcm.geometry.plane import Plane

_WORST = 10
_NO_QUEUES = 1e9  # A capacity.
_TIE_BREAK = 1e-6  # Times the saturation, so that it only orders the places with no queue.
_RANKINGS = ("City preset", "Junction model", "Paper's model", "Plain volume")


class Area:
    """An area's roads and trips, and the hours that SUMO lost at each of its places."""

    def __init__(self, folder: Path) -> None:
        self._roads = folder / "roads.osm.pbf"
        self._demand = mcm.Demand.zones(folder / "zones.geojson", folder / "trips.csv")
        rows = np.genfromtxt(folder / "sumo.csv", delimiter=",", names=True)
        self._degrees = np.column_stack([rows["lon"], rows["lat"]])
        _, self._place = np.unique(rows["place"], return_inverse=True)
        self.sumo_hours = np.bincount(self._place, rows["hours"])

    def solve(self, preset: str | None = None, **options: object) -> mcm.Solution:
        """Load the trips on fixed routes, as SUMO did."""
        network = mcm.read_roads(self._roads, preset=preset)
        model = mcm.Model(network, demand=self._demand, routing="fastest", preset=preset, **options)
        return model.solve()

    def places(self, solution: mcm.Solution) -> IntArray:
        """Give each junction and lane drop the place of SUMO's nearest junction."""
        plane = Plane(self._degrees)
        ours = plane.metres(solution.solved.network.shapes.degrees)
        _, nearest = cKDTree(plane.metres(self._degrees)).query(ours)
        return self._place[nearest]

    def lost_hours(self, preset: str | None = None) -> FloatArray:
        """Give the hours that the junction model loses at each place."""
        solution = self.solve(preset, junction_model="turns")
        hours = solution.solved.junctions["lost_h"]
        return np.bincount(self.places(solution), hours, len(self.sumo_hours))

    def queue_growth(self) -> FloatArray:
        """Rate each place as the paper's model ranks: by queue growth, and then by saturation."""
        solution = self.solve(junction_model="paper")
        junctions = solution.solved.junctions
        place = self.places(solution)
        growth = np.bincount(place, junctions["dq"], len(self.sumo_hours))
        saturation = max_by(place, junctions["vc"], len(self.sumo_hours))
        return growth + _TIE_BREAK * saturation

    def volume(self) -> FloatArray:
        """Give the flow that enters each place from another, with no queues."""
        solution = self.solve(capacity=_NO_QUEUES)
        network = solution.solved.network
        place = self.places(solution)
        enters = place[network.tails] != place[network.heads]
        entering = solution.solved.flows.links * enters
        return np.bincount(place[network.heads], entering, len(self.sumo_hours))


def worst_places(badness: FloatArray) -> IntArray:
    """Give the ten worst, the worst first."""
    return np.argsort(-badness, kind="stable")[:_WORST]


def scores(area: Area) -> list[float]:
    """Give how many of SUMO's worst places each ranking finds, and then Spearman's ρ of each."""
    rankings = [area.lost_hours("city"), area.lost_hours(), area.queue_growth(), area.volume()]
    sumos_worst = worst_places(area.sumo_hours)
    found = [np.isin(sumos_worst, worst_places(ranking)).sum() for ranking in rankings]
    correlations = [spearmanr(area.sumo_hours, ranking)[0] for ranking in rankings]
    return [*found, *correlations]


def _print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _print_scores(label: str, values: Sequence[float], count_digits: int) -> None:
    found = [f"{count:.{count_digits}f}" for count in values[: len(_RANKINGS)]]
    correlations = [f"{correlation:.2f}" for correlation in values[len(_RANKINGS) :]]
    _print_row([label, *found, *correlations])


def main(folder: Path) -> None:
    """Print a row for each area, and their mean."""
    area_folders = sorted(path.parent for path in folder.glob("*/sumo.csv"))
    if not area_folders:
        sys.exit(f"No folder in {folder} has a sumo.csv.")

    headings = [f"{name}: {score}" for score in (f"top {_WORST}", "ρ") for name in _RANKINGS]
    _print_row(["Area", *headings])
    _print_row(["---", *["--:"] * len(headings)])
    rows = []
    for area_folder in area_folders:
        rows.append(scores(Area(area_folder)))
        _print_scores(area_folder.name.capitalize(), rows[-1], count_digits=0)
    _print_scores("Mean", np.mean(rows, axis=0), count_digits=1)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "witness")
