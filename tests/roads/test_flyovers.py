"""Roads on different levels that share a vertex."""

import pytest
from plans import block, links_of, log, street

CROSSING = (150, 100)


def town(*over, **ground_tags):
    """A block with a street from south to north through its middle, and what passes over that."""
    roads = block()
    roads[0] = street((0, 0), (150, 0), (300, 0))
    roads[1] = street((300, -100), (300, 0), (300, 100), (300, 200), (300, 300))
    roads[2] = street((300, 200), (150, 200), (0, 200))
    roads[3] = street((0, 300), (0, 200), (0, 100), (0, 0), (0, -100))
    if ground_tags:
        ground = [street(end, CROSSING, **ground_tags) for end in ((150, 0), (150, 200))]
    else:
        ground = [street((150, 0), CROSSING, (150, 200))]
    return [*roads, *ground, *over]


def whole(**tags):
    return [street((0, 100), CROSSING, (300, 100), **tags)]


def halves(**tags):
    return [street((0, 100), CROSSING, **tags), street((300, 100), CROSSING, **tags)]


@pytest.mark.parametrize(
    "roads",
    [
        town(*whole(bridge="yes")),
        town(*whole(layer=-1)),
        town(*halves(layer=1), layer=0),
        town(*halves(layer=2, bridge="yes"), layer=1, bridge="yes"),
        town(*halves(bridge="yes"), tunnel="yes"),
        town(*halves(layer__start=0, layer__end=1), layer__start=0, layer__end=0),
        town(*halves(layer__end=1)),
        town(*halves(layer__end=1, osm_id=7), layer__end=0),
    ],
)
@pytest.mark.parametrize("repairs", [{}, {"join_crossings": True, "snap": 5}])
def test_a_flyover_is_no_junction(build, roads, repairs):
    network = build(roads, **repairs)
    links, junctions = links_of(network)
    assert CROSSING not in junctions
    assert links[(0, 100), (300, 100)]["seconds"] == pytest.approx(30)
    assert links[(150, 0), (150, 200)]["seconds"] == pytest.approx(20)
    assert "apart at 1 shared vertex" in log(network)


@pytest.mark.parametrize(
    "roads",
    [
        town(street((0, 100), CROSSING, bridge="yes"), street(CROSSING, (300, 100))),
        town(street((0, 100), CROSSING, layer=1), street(CROSSING, (0, 100), layer=1)),
        town(street((0, 100), CROSSING, layer=1), street(CROSSING, (0, 200), layer=1)),
        town(*halves(layer=1), layer=1),
        town(*halves(layer=1, layer__end=0), layer__end=0),
        town(*halves(bridge="yes", osm_id=7)),
    ],
    ids=["an end", "drawn twice", "two carriageways", "one level", "stated", "OpenStreetMap's"],
)
def test_a_bridge_joins_the_road_on_which_it_ends(build, roads):
    network = build(roads)
    links, _ = links_of(network)
    assert {((0, 100), CROSSING), (CROSSING, (150, 0))} <= set(links)
    assert "apart" not in log(network)


def test_lines_from_openstreetmap_are_parted_only_on_request(build):
    roads = town(*whole(layer=1, osm_id=7))
    joined = build(roads)
    assert CROSSING in links_of(joined)[1]
    assert "To keep them apart, set `level_field`" in log(joined)
    assert CROSSING not in links_of(build(roads, level_field="layer"))[1]


def test_a_dead_end_under_a_flyover_stays_one(build):
    roads = town(*halves(layer__end=1), layer__end=0)
    del roads[4]
    links, _ = links_of(build(roads, snap=5))
    assert [head for tail, head in links if tail == CROSSING] == [(150, 200)]
