"""Compare each kind of control with SUMO, on one junction: python tools/validate_junctions.py.

One approach is studied while the other flows are held. Its capacity is what gets through when it
is overloaded. Its delay is taken at two shares of the lesser capacity, the same flow in both.
Give a word, such as "signals", to run only the rows that have it. Needs the extra `benchmark`.
"""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from build_zip import ROOT
from pyproj import Geod
from single_junctions import (
    CENTRE,
    CYCLE_S,
    Junction,
    Point,
    Road,
    Traffic,
    crossing,
    lane_drop,
    merge,
    roundabout,
    traffic_from,
)
from sumo_runs import Simulation

sys.path.insert(0, str(ROOT))

import mcm
from mcm.junctions.signals import LOST_SECONDS

_LOADS = (0.5, 0.85)  # Shares of the capacity.
_OVERLOAD = 2600.0  # Vehicles an hour for each lane: more than any can take.
_WAY_BACK = {"far": (-5000.0, 3000.0), "dead end": (-6000.0, 3000.0)}

_AHEAD = (0.0, 1.0, 0.0)
_MOSTLY_AHEAD = (0.1, 0.8, 0.1)
_MIXED = (0.2, 0.6, 0.2)
_NO_LEFT = (0.1, 0.9, 0.0)
_RIGHT_OR_LEFT = (0.5, 0.0, 0.5)


@dataclass(frozen=True)
class Trial:
    """A row of the table."""

    name: str
    others_text: str
    junction: Junction
    shares: Traffic  # Of the studied flow.
    others: Traffic

    def studied(self, flow: float) -> Traffic:
        """Split a flow among the studied movements."""
        return {ends: flow * share for ends, share in self.shares.items()}

    def overload(self) -> Traffic:
        """Give more traffic than the studied approaches can take."""
        starts = {start for start, _ in self.shares}
        lanes = sum(road.lanes for road in self.junction.roads if road.start in starts)
        return self.studied(_OVERLOAD * lanes)


def trials() -> Iterator[Trial]:
    """List the junctions and their traffic."""
    mixed = traffic_from("S", 1, _MIXED)
    ahead = traffic_from("S", 1, _AHEAD)

    tee = crossing("give_way", arms="SEW", major="EW")
    for flow in (150, 400, 650):
        others = traffic_from("EW", flow, _AHEAD)
        shares = traffic_from("S", 1, _RIGHT_OR_LEFT)
        yield Trial("Give way, T", f"{flow} each way", tee, shares, others)
    minor_road = crossing("give_way", major="EW")
    for flow in (200, 500):
        others = traffic_from("EW", flow, _MOSTLY_AHEAD) | traffic_from("N", 100, _MIXED)
        yield Trial("Give way, crossroads", f"{flow} each way", minor_road, mixed, others)
    major_road = crossing("give_way", major="SN")
    for flow in (300, 800):
        others = traffic_from("N", flow, _NO_LEFT)
        yield Trial("Major road, 20% left", f"{flow} oncoming", major_road, mixed, others)

    for flow in (0, 150, 300):
        others = traffic_from("ENW", flow, _MIXED)
        yield Trial("All-way stop", f"{flow} on each arm", crossing("all_way_stop"), mixed, others)

    others = traffic_from("ENW", 400, _AHEAD)
    yield Trial("Signals, no turns", "400 on each arm", crossing("signals"), ahead, others)
    for lanes, flow in ((1, 200), (1, 500), (2, 900)):
        name = f"Signals, {_in_words(lanes)}, 20% left"
        others = traffic_from("ENW", flow, _NO_LEFT)
        yield Trial(name, f"{flow} on each arm", crossing("signals", lanes=lanes), mixed, others)

    for lanes, radius_m, flows in ((1, 18, (150, 400, 600)), (2, 28, (300, 800))):
        name = f"Roundabout, {_in_words(lanes)}"
        for flow in flows:
            others = traffic_from("ENW", flow, _MIXED)
            yield Trial(name, f"{flow} on each arm", roundabout(lanes, radius_m), mixed, others)

    for flow in (2000, 3000):
        others = traffic_from("S", flow, _AHEAD)
        yield Trial("Merge, the ramp", f"{flow:,} on 2 lanes", merge(), {("R", "N"): 1}, others)
    yield Trial("Merge, both roads", "", merge(), {("S", "N"): 0.75, ("R", "N"): 0.25}, {})
    yield Trial("Lane drop, street, 2 to 1", "", lane_drop("primary", 2), ahead, {})
    yield Trial("Lane drop, motorway, 3 to 2", "", lane_drop("motorway", 3), ahead, {})


class Calculation:
    """A junction in our model, read from files as a user's would be."""

    def __init__(self, junction: Junction, folder: Path) -> None:
        self._junction = junction
        self._network = mcm.read_roads(_write_roads(junction, folder / "roads.geojson"))
        self._controls = None
        if junction.control in ("signals", "all_way_stop"):  # The others follow from the roads.
            self._controls = _write_control(junction, folder / "controls.geojson")

    def throughput(self, studied: Traffic, others: Traffic) -> float:
        """Give how many of the studied vehicles get through in an hour."""
        queues = self._queues(studied, others)
        return sum(served for served, _ in queues)

    def delay(self, studied: Traffic, others: Traffic) -> float:
        """Give the seconds that a studied vehicle loses."""
        served, lost_hours = np.sum(self._queues(studied, others), axis=0)
        return 3600 * lost_hours / served

    def _queues(self, studied: Traffic, others: Traffic) -> list[tuple[float, float]]:
        """Give the flow served and the hours lost at each studied queue."""
        solution = self._solve(studied | others)
        if self._junction.control == "lane_drop":
            junctions = solution.solved.junctions
            rows = solution.solved.network.junctions.lane_drop
            return list(zip(junctions["served"][rows], junctions["lost_h"][rows]))
        approaches = solution.approaches
        rows = np.isin(approaches["from_jid"], [self._id(start) for start, _ in studied])
        served = approaches["flow"] - approaches["dq"]
        return list(zip(served[rows], approaches["lost_h"][rows]))

    def _solve(self, traffic: Traffic) -> mcm.Solution:
        origins = [self._id(start) for start, _ in traffic]
        destinations = [self._id(end) for _, end in traffic]
        model = mcm.Model(
            self._network,
            demand=mcm.Demand.table(origins, destinations, traffic.values()),
            junction_model="turns",
            controls=self._controls,
            guess_signals="no",
        )
        return model.solve()

    def _id(self, name: str) -> str:
        offsets = self._network.shapes.degrees - _degrees(self._junction.points[name])
        return self._network.ids[np.hypot(*offsets.T).argmin()]


def _write_roads(junction: Junction, path: Path) -> Path:
    points = {**junction.points, **_WAY_BACK}
    two_way = {(road.end, road.start) for road in junction.roads}
    features = []
    for road in junction.roads:
        is_two_way = (road.start, road.end) in two_way
        if not is_two_way or road.start < road.end:
            features.append(_road_feature(road, points, is_two_way))
    if junction.control in ("merge", "lane_drop"):
        # Only roads with a way back are kept. This one is too long for any trip to take.
        for end in sorted(points.keys() - {CENTRE, "far"}):
            features.append(_road_feature(Road(end, "far", "residential"), points, True))
    return _write_features(features, path)


def _road_feature(road: Road, points: dict[str, Point], is_two_way: bool) -> dict:
    line = [_degrees(point) for point in (points[road.start], *road.bends, points[road.end])]
    tags = {
        "highway": road.highway,
        "oneway": "no" if is_two_way else "yes",
        "lanes": road.lanes * (2 if is_two_way else 1),
        "maxspeed": road.kmh,
        "junction": "roundabout" if road.on_ring else None,
    }
    return {"geometry": {"type": "LineString", "coordinates": line}, "properties": tags}


def _write_control(junction: Junction, path: Path) -> Path:
    fields = {"control": junction.control}
    if junction.control == "signals":
        effective_green = CYCLE_S / 2 - LOST_SECONDS
        fields["cycle"] = str(CYCLE_S)
        fields["greens"] = f"{effective_green};{effective_green}"
    point = {"type": "Point", "coordinates": _degrees(junction.points[CENTRE])}
    return _write_features([{"geometry": point, "properties": fields}], path)


def _write_features(features: list[dict], path: Path) -> Path:
    typed = [{"type": "Feature", **feature} for feature in features]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": typed}))
    return path


def _degrees(point: Point) -> Point:
    """Lay the metres out from where the equator meets the prime meridian."""
    bearing = np.degrees(np.arctan2(*point))
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(0, 0, bearing, np.hypot(*point))
    return longitude, latitude


def _in_words(lanes: int) -> str:
    return "1 lane" if lanes == 1 else f"{lanes} lanes"


def compare(trial: Trial, folder: Path) -> list[str]:
    """Give the cells of a row: ours and SUMO's capacity, their ratio, and the delays."""
    both = (Calculation(trial.junction, folder), Simulation(trial.junction, folder))
    ours, sumos = (model.throughput(trial.overload(), trial.others) for model in both)
    cells = [trial.name, trial.others_text, f"{ours:,.0f} / {sumos:,.0f}", f"{ours / sumos:.2f}"]
    for load in _LOADS:
        studied = trial.studied(load * min(ours, sumos))
        seconds = [round(model.delay(studied, trial.others)) for model in both]
        cells.append(f"{seconds[0]} / {seconds[1]}")
    return cells


def main(word: str) -> None:
    """Print the table."""
    delay_headings = " | ".join(f"Delay at {load:.0%}, s" for load in _LOADS)
    print(f"| Control | Other traffic, veh/h | Capacity, ours / SUMO | Ratio | {delay_headings} |")
    print("| --- | --- | --: | --: |" + " --: |" * len(_LOADS))
    for trial in trials():
        if word.casefold() in trial.name.casefold():
            with tempfile.TemporaryDirectory() as scratch:
                print(f"| {' | '.join(compare(trial, Path(scratch)))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "")
