"""Trips from the counts at a cordon's gates."""

import pytest
from plans import degrees, feature, ids_by_place, log, save, street

from mcm import InputError, Model, read_roads, studies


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
