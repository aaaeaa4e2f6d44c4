"""Snapping, crossings, sites, gates, the study area and the check, on plans drawn by hand."""

import math

import numpy as np
import pytest
import shapely
from plans import block, degrees, feature, links_of, log, save, street

from mcm import InputError, Model, Settings, read_roads
from mcm.base.progress import Progress
from mcm.jobs.check.job import FAULTS
from mcm.jobs.check.job import JOB as CHECK_JOB
from mcm.run.file_inputs import FileInputs
from mcm.run.pipeline import run


def size(network):
    return len(network.ids), len(network.tails)


@pytest.fixture
def check(tmp_path):
    def check(features, **settings):
        path = save(tmp_path / "r.geojson", features)
        return run(CHECK_JOB, Settings(**settings), FileInputs(str(path)), Progress(None))

    return check


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ([street((150, 0.8), (150, 100))], (10, 20)),  # An undershoot,
        ([street((150, -0.8), (150, 100))], (10, 20)),  # an overshoot,
        ([street((300, 300.8), (300, 400))], (8, 16)),  # a gap in a street,
        ([street((0.5, 0.5), (100, 100))], (9, 18)),  # a missed junction,
        ([street((150, 3), (150, 100))], (8, 16)),  # and one out of reach.
        ([street((150, 0.8), (150, 100), bridge="yes")], (10, 20)),
        ([street((0, 0), (300, 200), bridge="yes"), street((150, 99), (150, 50))], (8, 18)),
        ([street((300.4, 300.4), (400, 300)), street((299.6, 300.4), (200, 300))], (10, 20)),
        ([street((150, 0.8), (150, 100)), street((300, 0), (0, 0))], (10, 20)),
        ([street((300, 200), (301, 200))], (9, 18)),  # A short stub stays as it is.
    ],
)
def test_snapping(build, extra, expected):
    assert size(build([*block(), *extra], snap=2)) == expected


def test_snapping_makes_no_u_turn_on_a_cut_dual_carriageway(build):
    out = street((300, 0), (400, 96), (800, 96), oneway="yes")
    back = street((820, 104), (400, 104), (300, 200), oneway="yes")
    assert size(build([*block(), out, back], snap=15)) == (8, 16)


def test_snapping_leaves_dense_vertices_alone(build):
    dense = [*block(), street(*((300 + step / 2, 200) for step in range(100)))]
    assert build(dense, snap=5).seconds.tolist() == build(dense).seconds.tolist()


@pytest.mark.parametrize(
    ("tags", "joins"),
    [
        ({}, True),
        ({"layer": "0"}, True),
        ({"bridge": "yes"}, False),
        ({"tunnel": "T"}, False),
        ({"layer": "1"}, False),
    ],
)
def test_joining_crossings(build, tags, joins):
    diagonals = [street((0, 0), (300, 200)), street((300, 0), (0, 200), **tags)]
    network = build([*block(), *diagonals], join_crossings=True)
    assert ((150, 100) in links_of(network)[1]) == joins
    assert network.seconds.sum() == pytest.approx(280 + 4 * math.hypot(300, 200) / 10)


def test_a_layer_that_is_not_noded_is_refused_with_its_cure(build):
    across = [street((-50, at), (350, at)) for at in (0, 100, 200)]
    grid = [
        *across,
        *(street((at, 0), (at, 250)) for at in (0, 300)),
        street((-50, 100), (350, 100)),
    ]
    with pytest.raises(InputError, match="join_crossings"):
        build(grid)
    assert size(build(grid, join_crossings=True)) == (14, 30)


def test_a_large_loss_warns_and_names_the_cure(build):
    text = log(
        build(
            [*block(), street((150, 0.8), (150, 100), (250, 100), (250, 20), (200, 20), (200, 80))]
        )
    )
    assert "Warning: 22% of the road length is not in the model" in text
    assert "`snap` to snap them, at 1 m" in text


def test_across_the_antimeridian(build):
    features = [*block(), street((150, 0.8), (150, 100))]
    for item in features:
        for point in item["geometry"]["coordinates"]:
            point[0] = (point[0] + 359.999) % 360 - 180
    assert build(features, snap=2).seconds.sum() == pytest.approx(300, rel=1e-4)


def test_a_small_drawing_in_metres_does_not_pass_for_degrees(build):
    lines = [[[0, 0], [40, 0], [80, 0]], [[40, 0], [40, 60]]]
    with pytest.raises(InputError, match="labelled as degrees"):
        build([feature({"type": "LineString", "coordinates": line}) for line in lines])


def dual_carriageway(**cross_tags):
    """Two one-way roads 20 m apart, crossed by a street."""
    return [
        street((-300, 0), (0, -10), (300, 0), oneway="yes"),
        street((300, 0), (0, 10), (-300, 0), oneway="yes"),
        street((0, -200), (0, -10)),
        street((0, -10), (0, 10), **cross_tags),
        street((0, 10), (0, 200)),
    ]


def test_a_site_is_listed_once_and_changes_no_flow(build):
    grouped, apart = (
        Model(build(dual_carriageway(), site_distance=metres), capacity=900).solve(stuck=30)
        for metres in (40, 0)
    )
    assert grouped.links["flow"].tolist() == apart.links["flow"].tolist()
    assert (grouped.summary["hotspot_sites"], apart.summary["hotspot_sites"]) == (1, 2)
    hotspots = grouped.hotspots
    assert (hotspots["site_lead"].tolist(), hotspots["site_rank"].tolist()) == ([1, 0], [1, 1])
    assert hotspots["site_dq"] == pytest.approx([hotspots["dq"].sum()] * 2)
    assert "2 hotspots in one site" in str(grouped.notes[-1])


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


def grid_town():
    steps = range(0, 2001, 200)
    rows = [street(*((x, y) for x in steps)) for y in steps]
    return [*rows, *(street(*((x, y) for y in steps)) for x in steps)]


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


def test_a_hotspot_at_the_edge_is_flagged(build):
    network = build(grid_town())
    at = dict(zip(links_of(network)[1], network.ids))
    for place, warned in (((0, 1000), True), ((1000, 1000), False)):
        solution = Model(network, capacity={at[place]: 1}).solve(onset_multiple=2)
        assert ("Warning: 1 hotspot lies at the edge" in log(solution)) == warned


def square(low, high):
    return [
        degrees(point) for point in [(low, low), (high, low), (high, high), (low, high), (low, low)]
    ]


def test_a_study_area_narrows_the_report_and_not_the_model(tmp_path):
    roads = save(tmp_path / "roads.geojson", grid_town())
    outlines = [[square(100, 1100), square(500, 700)], [square(900, 1300)]]
    shapes = [feature({"type": "Polygon", "coordinates": rings}) for rings in outlines]
    area = save(tmp_path / "area.geojson", shapes)
    whole, part = (Model(read_roads(roads, area=x)).solve(stuck=40) for x in (None, area))
    assert len(part.junctions["jid"]) == 25 - 1 + 3
    inside = np.isin(whole.hotspots["jid"], part.junctions["jid"])
    assert 0 < inside.sum() < len(inside)
    assert part.hotspots["dq"].tolist() == whole.hotspots["dq"][inside].tolist()
    assert part.hotspots["rank"].tolist() == list(range(1, inside.sum() + 1))
    assert part.summary["stuck"] == whole.summary["stuck"]
    far = save(
        tmp_path / "far.geojson",
        [feature({"type": "Polygon", "coordinates": [square(5000, 6000)]})],
    )
    with pytest.raises(InputError, match="No junction lies inside"):
        read_roads(roads, area=far)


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
