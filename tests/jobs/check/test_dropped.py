"""The lines that the network check draws as left out."""

import pyogrio
import pytest
from plans import block, feature, save, street


@pytest.fixture
def dropped(mcm, tmp_path):
    def dropped(features):
        mcm("network", save(tmp_path / "roads.geojson", features), "-o", "out")
        meta, _, wkb, columns = pyogrio.raw.read(tmp_path / "out/check.gpkg", layer="dropped")
        rows = [dict(zip(meta["fields"], row)) for row in zip(*columns)]
        vertex_counts = [(len(line) - 9) // 16 for line in wkb]
        return sorted(
            (row["name"], row["reason"], row["detail"], round(row["length_m"]), count)
            for row, count in zip(rows, vertex_counts)
        )

    return dropped


def test_each_has_its_reason(dropped):
    lines = [
        street((900, 0), (950, 0), (950, 70), name="A"),
        street((300, 0), (400, 0), name="B", oneway="yes"),
        street((-50, 0), (0, 0), (300, 0), name="C", maxspeed=None),
        street((0, 200), (-80, 200), name="D", access="private"),
        street((0, 0), (40, 30), name="E", highway="service", access="private"),
        street((0, 0), (0, 20), (30, 20), name="F", highway="footway"),
        street((300, 200), (900, 200), name="G", route="ferry"),
    ]
    assert dropped([*block(), *lines]) == [
        ("A", "island", "residential", 120, 3),
        ("B", "no way in or out", "residential", 100, 2),
        ("C", "drawn twice", "residential", 300, 2),  # Its first 50 m are used.
        ("D", "closed to cars", "access=private", 80, 2),
        ("E", "below the lowest class", "service", 50, 2),
        ("F", "not for cars", "footway", 50, 3),
        ("G", "closed to cars", "ferry with no travel time", 600, 2),
    ]


def test_a_clean_layer_has_none(dropped):
    assert dropped(block()) == []


def test_a_path_that_cannot_be_drawn_does_not_stop_the_check(dropped):
    off_earth = {"type": "LineString", "coordinates": [[0, 500], [0, 600]]}
    paths = [feature(off_earth, highway="path"), feature(None, highway="path")]
    assert dropped([*block(), *paths]) == []
