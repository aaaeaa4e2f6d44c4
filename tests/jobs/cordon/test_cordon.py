"""Trips from the counts at a cordon's gates."""

from dataclasses import replace

import pytest
from plans import box, degrees, feature, grid, ids_by_place, log, point, save, street

from mcm import Demand, InputError, Model, read_roads, studies


@pytest.fixture
def cordon(tmp_path):
    """A road from west to east, with two side streets inside the cordon: four junctions."""
    roads = [
        street((-500, 0), (0, 0), name="West Road"),
        street((0, 0), (200, 0), (700, 0), name="East Road"),
        *(street((x, 0), (x, 100)) for x in (0, 200)),
    ]
    ring = [degrees(at) for at in [(-50, -50), (250, -50), (250, 150), (-50, 150), (-50, -50)]]
    area = save(tmp_path / "area.geojson", [feature({"type": "Polygon", "coordinates": [ring]})])
    network = read_roads(save(tmp_path / "roads.geojson", roads))
    at = ids_by_place(network)
    solution = Model(network, capacity={**dict.fromkeys(network.ids, 1e5), at[200, 0]: 100}).solve(
        trips=300
    )

    def run(counts, points=None, **options):
        (tmp_path / "counts.csv").write_text(counts)
        if points:
            shapes = [
                feature({"type": "Point", "coordinates": degrees(x)}, n=1, code=k)
                for k, x in points.items()
            ]
            options["gates"] = save(tmp_path / "gates.geojson", shapes)
        return studies.cordon(solution, area, tmp_path / "counts.csv", **options)

    return run


COUNTS = "gate,time,in,out\n{0},8:00,400,0\n{1},8:00,0,40\n{0},8:30,0,0\n{1},8:30,0,0\n"


def test_a_cordon_by_hand(cordon):
    # Half of the 800 an hour that come in pass the narrow junction, and all 80 that go out.
    for found in (
        cordon(COUNTS.format("west road", "East Road")),
        cordon(COUNTS.format("W", "7.0"), {"w": (-480, 20), "7": (690, 0)}),
        cordon(COUNTS.format("g", "G") + "Total,,400,40", {"g": (-480, 20), "G": (690, 0)}),
    ):
        assert found.tables["profile"]["trips"] == pytest.approx([880, 0])
        assert found.tables["hotspots"]["inflow"] == pytest.approx([480])
        assert found.tables["means"]["dq"] == pytest.approx([190])
    # Of the 30 pairs of junctions, 24 start at, end at or pass that one.
    both = cordon(COUNTS.format("West Road", "East Road"), background=True)
    assert both.tables["hotspots"]["inflow"] == pytest.approx([480 + 240, 240])
    shared = cordon("time,in,out\n8,400,0\n")
    assert shared.tables["hotspots"]["inflow"] == pytest.approx([300])


def test_gates_that_do_not_fit_are_named(cordon):
    with pytest.raises(InputError, match="fit the gates of the table equally well"):
        cordon("gate,time,in,out\n1,8,1,1", {"1": (-480, 0), "2": (690, 0)})
    assert "these were ignored: station" in log(cordon("station,time,in,out\nA,8,1,1"))
    with pytest.raises(InputError, match=r"not on the map: north road.\n.*east road, west road"):
        cordon(COUNTS.format("West Road", "North Road"))
    with pytest.raises(InputError, match=r"from any road.*: e \(30\d m\)"):
        cordon(COUNTS.format("w", "e"), {"w": (-480, 0), "e": (690, 300)})
    assert "no counts, and carry nothing: east road" in log(
        cordon("gate,time,in,out\nWest Road,8,1,1")
    )


def test_a_trip_that_leaves_the_cordon_and_comes_back_counts_once(build, file):
    road = street((-500, 0), (0, 0), (200, 0), (400, 0), (700, 0), name="Main")
    network = build([road, *(street((x, 0), (x, 100)) for x in (0, 200, 400))])
    two_parts = file("area", [box(-50, -50, 50, 150), box(350, -50, 450, 150)])
    gate = file("gates", [point(-490, 0, gate="w")])
    counts = file("counts.csv", "gate,time,in,out\nw,8,400,0\n")
    capacity = {**dict.fromkeys(network.ids, 1e5), ids_by_place(network)[400, 0]: 150}
    found = studies.cordon(Model(network, capacity=capacity).solve(), two_parts, counts, gates=gate)
    assert found.tables["profile"]["trips"] == pytest.approx([400])
    assert found.tables["hotspots"]["inflow"] == pytest.approx([200])


def test_the_drivers_of_a_demand_come_only_with_its_trips(build, file):
    direct = street((-500, 0), (0, 0), (200, 0), (400, 0), name="Main")
    network = build(
        [direct, street((0, 0), (0, 300), (400, 300), (400, 0))]
        + [street((x, 0), (x, -100)) for x in (200, 400)]
    )
    narrow = ids_by_place(network)[200, 0]

    def shunning_the_direct_road(network):
        return [network.seconds + 1000 * (network.ids[network.heads] == narrow)]

    demand = replace(Demand.uniform(), link_costs=shunning_the_direct_road, from_data=True)
    capacity = {**dict.fromkeys(network.ids, 1e5), narrow: 100}
    today = Model(network, demand=demand, capacity=capacity).solve(trips=1)
    area = file("area", [box(350, -150, 450, 50)])
    gate = file("gates", [point(-490, 0, gate="w")])
    counts = file("counts.csv", "gate,time,in,out\nw,8,400,0\n")

    alone = studies.cordon(today, area, counts, gates=gate)
    assert alone.summary["peak_stuck"] == pytest.approx(75)
    assert "Warning: All trips come from the counts. Without `background`, no use" in log(alone)
    both = studies.cordon(today, area, counts, gates=gate, background=True)
    assert both.summary["peak_stuck"] == 0
    assert "as the fitted demand's drivers do" in log(both)


def test_through_traffic_that_does_not_run_adds_no_capacity(build, file):
    main = {"highway": "primary"}
    network = build(
        [*grid(), street((-100, 430), (-900, 430), **main), street((700, 430), (1600, 430), **main)]
    )
    area = file("area", [box(150, 150, 500, 500)])
    gate = file("gates", [point(-890, 430, gate="w")])
    counts = file("counts.csv", "gate,time,in,out\nw,8,9000,0\n")
    today = Model(network, demand=Demand.uniform().with_through_traffic(20)).solve()
    hotspots = studies.cordon(today, area, counts, gates=gate).tables["hotspots"]
    edge = ids_by_place(network)[-900, 430]
    its_roads_capacity = network.to_networkx().nodes[edge]["capacity"]
    assert hotspots["dq"][hotspots["jid"] == edge] == pytest.approx([9000 - its_roads_capacity])
