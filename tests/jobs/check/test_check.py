"""The sites, gates and faults that the check finds, on plans drawn by hand."""

import numpy as np
import pytest
import shapely
from plans import block, degrees, dual_carriageway, grid_town, links_of, save, street

from mcm import Settings
from mcm.base.progress import Progress
from mcm.jobs.check.job import FAULTS
from mcm.jobs.check.job import JOB as CHECK_JOB
from mcm.run.file_inputs import FileInputs
from mcm.run.pipeline import run


@pytest.fixture
def check(tmp_path):
    def check(features, **settings):
        path = save(tmp_path / "r.geojson", features)
        return run(CHECK_JOB, Settings(**settings), FileInputs(str(path)), Progress(None))

    return check


@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {"tunnel": "yes"}, {"layer": "-1"}])
def test_a_site_never_spans_a_grade_separation(check, tags):
    summary = check(dual_carriageway(**tags)).summary
    assert summary["site_count"] == summary["junction_count"] == 4


def test_a_roundabout_is_one_site_and_a_long_street_is_not(check):
    ring = [(60, 0), (0, 60), (-60, 0), (0, -60)]
    arms = [street((x, y), (5 * x, 5 * y)) for x, y in ring]
    assert check([street(*ring, ring[0], junction="roundabout"), *arms]).summary["site_count"] == 5
    for gap, largest in ((30, 1), (19, 6)):  # 95 m of it, at most.
        spine = [(gap * step, 0) for step in range(16)]
        comb = check([street(*spine), *(street(at, (at[0], 200)) for at in spine)])
        assert np.unique(comb.tables["junctions"]["site"], return_counts=True)[1].max() == largest


def test_main_roads_cut_by_the_edge_are_gates(check):
    cut = [
        street((-500, 600), (-200, 600), (0, 600), highway="motorway"),
        street((2000, 600), (2500, 600), highway="motorway"),
        street((1000, 2000), (1000, 2400), highway="primary"),
        street((400, 0), (400, -300)),  # Too small,
        street((1000, 1000), (1100, 1100), highway="primary"),  # and not at the edge.
    ]
    found = check([*grid_town(), *cut])
    at = links_of(found.network)[1]
    gates = {place: gate for place, gate in zip(at, found.tables["junctions"]["gate"]) if gate}
    assert gates == {(0, 600): "in", (2000, 600): "out", (1000, 2400): "both"}
    assert found.summary["fault_count"] == 0


def test_faults_are_ranked_by_what_they_cut_off(check):
    extra = [
        street((900, 0), (900, 700), name="Island"),
        street((0, 200), (-400, 200), oneway="yes", name="Trap"),
        street((150, 2), (150, 152), name="Short"),
        street((250, 100), (350, 100), name="Across"),
    ]
    found = check([*block(maxspeed="quick"), *extra])
    faults = found.tables["faults"]
    assert list(zip(faults["kind"], faults["cut_km"].round(3))) == [
        ("island", 0.7),
        ("one-way trap", 0.4),
        ("near miss", 0.15),
        ("island", 0.15),
        ("crossing", 0.1),
        ("island", 0.1),
        ("unreadable value", 0),
    ]
    assert faults["name"][:3].tolist() == ["Island", "Trap", "Short"]
    assert faults["feature"][:3].tolist() == ["4", "5", "6"]
    crossing = shapely.from_wkb(found.layers[FAULTS].make_wkb()[4])
    assert [crossing.x, crossing.y] == pytest.approx(degrees((300, 100)))
    assert found.summary["used_length"] == pytest.approx(100 * 1400 / 2750)
    links = found.tables["links"]
    described = set(zip(links["speed_src"], links["speed_kmh"].round()))
    assert described == {("data", 36), ("default", 30)}
