"""Overture's prohibited transitions, on streets along the equator."""

import gc
import json
import pickle
import weakref
from collections import defaultdict

import pytest

from mcm import Settings, read_roads
from mcm.base.progress import Progress
from mcm.roads.build import build_network
from mcm.roads.reading import read_lines

# Each segment's vertices in thousandths of a degree, and its connectors.
STREETS = {
    "main": ([(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)], [("w", 0), ("x", 0.5), ("e", 1)]),
    "cross": ([(2, 2), (2, 1), (2, 0), (2, -1), (2, -2)], [("n", 0), ("x", 0.5), ("s", 1)]),
    "top": ([(0, 2), (1, 2), (2, 2)], [("nw", 0), ("n", 1)]),
    "loop": ([(4, 0), (5, 0), (5, 1), (4, 0)], [("e", 0), ("e", 1)]),
}


def rule(steps="x:cross", final_heading="backward", **when):
    pairs = [step.split(":") for step in steps.split()]
    sequence = [{"connector_id": connector, "segment_id": onto} for connector, onto in pairs]
    return {"sequence": sequence, "final_heading": final_heading, "when": when or None}


@pytest.fixture
def save(tmp_path):
    def save(rules):
        features = []
        for name, (vertices, connectors) in STREETS.items():
            properties = {
                "id": name,
                "class": "residential",
                "connectors": [{"connector_id": key, "at": at} for key, at in connectors],
                "prohibited_transitions": rules if name == "main" else None,
            }
            line = {"type": "LineString", "coordinates": [(x / 1e3, y / 1e3) for x, y in vertices]}
            features.append({"type": "Feature", "properties": properties, "geometry": line})
        path = tmp_path / "roads.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path

    return save


def rules_of(path):
    network = pickle.loads(pickle.dumps(read_roads(path)))
    return network.shapes.read_rules(lambda: None)


def paths(rules):
    return [[tuple(place) for place in (ban.path * 1e3).round(6).tolist()] for ban in rules.bans]


FROM_WEST = [(1, 0), (2, 0), (2, 1)]
FROM_EAST = [(3, 0), (2, 0), (2, 1)]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (rule(heading="forward"), [FROM_WEST]),
        (rule(heading="backward", mode=["hgv", "car"]), [FROM_EAST]),
        (rule(), [FROM_WEST, FROM_EAST]),
        (rule("x:cross", "forward", heading="forward"), [[(1, 0), (2, 0), (2, -1)]]),
        (rule("x:main", "backward", heading="forward"), [[(1, 0), (2, 0), (1, 0)]]),
        (rule("x:cross n:top", heading="forward"), [[*FROM_WEST, (2, 2), (1, 2)]]),
        (rule("e:loop", "backward"), [[(3, 0), (4, 0), (5, 1)]]),
    ],
)
def test_paths(save, given, expected):
    rules = rules_of(save([given]))
    assert paths(rules) == expected
    assert {(ban.name, ban.only) for ban in rules.bans} == {("segment main", False)}
    assert not rules.unused_bans


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        (rule(mode=["hgv"]), "for other vehicles"),
        (rule(vehicle=[{"dimension": "weight"}]), "for other vehicles"),
        (rule(during="Mo-Fr 07:00-09:00"), "only at some hours"),
        (rule("x:elsewhere"), "with roads missing from the data"),
        (rule("n:cross"), "malformed"),
        (rule("x:top"), "malformed"),
        (rule("x:cross n:top", "forward"), "malformed"),
        (rule(final_heading=None), "malformed"),
        (rule(heading="left"), "malformed"),
        (rule(""), "malformed"),
        ({"sequence": 3}, "malformed"),
        (None, "malformed"),
    ],
)
def test_a_rule_that_is_not_used_spoils_no_other(save, given, reason):
    rules = rules_of(save([given, rule(heading="forward")]))
    assert paths(rules) == [FROM_WEST]
    unused = [(ban.name, ban.reason) for ban in rules.unused_bans]
    assert unused == [("segment main, rule 1", reason)]


def test_text_that_is_cut_off(save):
    rules = rules_of(save('[{"sequence": ['))
    assert [ban.reason for ban in rules.unused_bans] == ["malformed"]


def test_the_layer_is_not_kept(save):
    layer = read_lines(save([rule()]))
    network = build_network(layer, Settings(), Progress(None)).network
    watcher = weakref.ref(layer)
    del layer
    gc.collect()
    assert watcher() is None
    assert len(network.shapes.read_rules(lambda: None).bans) == 2


def test_boulder(shared):
    """Find each path again with no lengths: its middle is the vertex of all the lines there."""
    path = shared / "schemas" / "overture_boulder.geojson"
    features = json.loads(path.read_text("utf-8"))["features"]
    lines = {item["properties"]["id"]: item["geometry"]["coordinates"] for item in features}
    step = {"forward": 1, "backward": -1}
    lines_at = defaultdict(list)
    for feature in features:
        for connector in feature["properties"]["connectors"]:
            lines_at[connector["connector_id"]].append(feature["geometry"]["coordinates"])
    expected = []
    for feature in features:
        for given in feature["properties"].get("prohibited_transitions") or ():
            way_in = feature["geometry"]["coordinates"][:: step[given["when"]["heading"]]]
            way_out = lines[given["sequence"][0]["segment_id"]][:: step[given["final_heading"]]]
            meeting = [way_out[:-1], *lines_at[given["sequence"][0]["connector_id"]]]
            (via,) = [place for place in way_in[1:] if all(place in line for line in meeting)]
            expected.append([way_in[way_in.index(via) - 1], via, way_out[way_out.index(via) + 1]])
    assert len(expected) == 27
    assert [ban.path.tolist() for ban in rules_of(path).bans] == expected
