"""Run traffic through a single junction in SUMO, with its default cars and drivers."""

from __future__ import annotations

import math
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import sumo
from single_junctions import AMBER_S, CENTRE, CYCLE_S, Junction, Road, Traffic

SEEDS = (1, 2, 3)
_WARM_UP_S = 300
_COUNTED_S = 3600
_ACCELERATION_LANE_M = 250
_NODE_TYPES = {"signals": "traffic_light", "all_way_stop": "allway_stop", "lane_drop": "zipper"}
_PRIORITIES = {"residential": 1, "motorway_link": 2, "primary": 3, "motorway": 4}
_PLAIN = "plain"  # Starts the names of the roads and flows with no junction.


class Simulation:
    """A junction in SUMO. Beside it, each of its approaches has a plain road to compare with."""

    def __init__(self, junction: Junction, folder: Path) -> None:
        self._junction = junction
        self._folder = folder
        self._build_network()

    def throughput(self, studied: Traffic, others: Traffic) -> float:
        """Give how many of the studied vehicles get through in an hour."""
        flows = _flows("studied", studied) + _flows("other", others)
        # Those that find no room are dropped, as a long list of them only slows SUMO.
        options = {"end": _WARM_UP_S + _COUNTED_S, "max-depart-delay": 30}
        trips = self._trips(flows, options)
        count = sum(
            trip["id"].startswith("studied") and float(trip["arrival"]) >= _WARM_UP_S
            for trip in trips
        )
        return count / len(SEEDS) * 3600 / _COUNTED_S

    def delay(self, studied: Traffic, others: Traffic) -> float:
        """Give the seconds that a studied vehicle loses, beyond those lost on a plain road."""
        on_plain_roads: Traffic = {}
        for (start, _), flow in studied.items():
            ends = _plain_ends(start)
            on_plain_roads[ends] = on_plain_roads.get(ends, 0) + flow
        flows = _flows("studied", studied) + _flows("other", others)
        trips = self._trips(flows + _flows(_PLAIN, on_plain_roads), {})
        return _mean_loss(trips, "studied") - _mean_loss(trips, _PLAIN)

    def _trips(self, flows: list[dict], options: dict) -> list[dict[str, str]]:
        """Give the finished trips of all the seeds."""
        _write(self._folder / "flows.xml", "routes", [("flow", flow) for flow in flows])
        common = {
            "net-file": "net.xml",
            "route-files": "flows.xml",
            "tripinfo-output": "trips.xml",
            "junction-taz": "true",
            "time-to-teleport": -1,
            "no-step-log": "true",
        }
        trips = []
        for seed in SEEDS:
            self._run("sumo", {**common, **options, "seed": seed})
            output = ElementTree.parse(self._folder / "trips.xml")  # noqa: S314 (SUMO's own.)
            trips += [trip.attrib for trip in output.iter("tripinfo")]
        return trips

    def _build_network(self) -> None:
        junction = self._junction
        points = dict(junction.points)
        roads = list(junction.roads)
        approaches = [road for road in roads if road.start.isupper() and road.start != CENTRE]
        for number, road in enumerate(approaches):
            start, end = _plain_ends(road.start)
            arm_m = math.hypot(*points[road.start])
            east_m = 5000.0 + 100 * number
            points[start] = (east_m, -arm_m)
            points[end] = (east_m, arm_m)
            roads.append(Road(start, end, road.highway, road.lanes))

        nodes = {name: {"id": name, "x": x, "y": y} for name, (x, y) in points.items()}
        if CENTRE in nodes:
            nodes[CENTRE]["type"] = _NODE_TYPES.get(junction.control, "priority")
        edges = [("edge", _edge(road, points)) for road in roads]
        ring = [_edge_id(road) for road in roads if road.on_ring]
        if ring:
            edges.append(("roundabout", {"edges": " ".join(ring)}))
        _write(self._folder / "nodes.xml", "nodes", [("node", node) for node in nodes.values()])
        _write(self._folder / "edges.xml", "edges", edges)

        options = {
            "node-files": "nodes.xml",
            "edge-files": "edges.xml",
            "output-file": "net.xml",
            "no-turnarounds": "true",
            "tls.cycle.time": CYCLE_S,
            "tls.yellow.time": AMBER_S,
            "tls.left-green.time": 0,
        }
        if junction.control == "merge":
            options["ramps.guess"] = "true"
            options["ramps.ramp-length"] = _ACCELERATION_LANE_M
        self._run("netconvert", options)

    def _run(self, program: str, options: dict) -> None:
        command = [str(Path(sumo.SUMO_HOME, "bin", program)), "--xml-validation=never"]
        command += [f"--{name}={value}" for name, value in options.items()]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{program} failed: {done.stderr}")


def _plain_ends(start: str) -> tuple[str, str]:
    return f"{_PLAIN}From{start}", f"{_PLAIN}To{start}"


def _edge_id(road: Road) -> str:
    return f"{road.start}-{road.end}"


def _edge(road: Road, points: dict) -> dict:
    line = [points[road.start], *road.bends, points[road.end]]
    return {
        "id": _edge_id(road),
        "from": road.start,
        "to": road.end,
        "numLanes": road.lanes,
        "speed": road.kmh / 3.6,
        "priority": _PRIORITIES[road.highway],
        "shape": " ".join(f"{x},{y}" for x, y in line),
    }


def _flows(name: str, traffic: Traffic) -> list[dict]:
    """Let vehicles come at random, at the speed of those ahead."""
    return [
        {
            "id": f"{name}-{start}-{end}",
            "fromJunction": start,
            "toJunction": end,
            "end": _WARM_UP_S + _COUNTED_S,
            "period": f"exp({flow / 3600})",
            "departLane": "best",
            "departSpeed": "avg",
        }
        for (start, end), flow in traffic.items()
    ]


def _mean_loss(trips: list[dict[str, str]], name: str) -> float:
    seconds = [
        float(trip["timeLoss"]) + float(trip["departDelay"])
        for trip in trips
        if trip["id"].startswith(name) and float(trip["depart"]) >= _WARM_UP_S
    ]
    return float(np.mean(seconds))


def _write(path: Path, root_tag: str, elements: list[tuple[str, dict]]) -> None:
    root = ElementTree.Element(root_tag)
    for tag, values in elements:
        ElementTree.SubElement(root, tag, {name: str(value) for name, value in values.items()})
    ElementTree.ElementTree(root).write(path)
