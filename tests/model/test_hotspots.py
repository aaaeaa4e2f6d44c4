"""How hotspots are listed: by site, at the edge, and inside a study area."""

import numpy as np
import pytest
from plans import degrees, dual_carriageway, feature, grid_town, ids_by_place, log, save

from mcm import InputError, Model, read_roads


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


def test_a_hotspot_at_the_edge_is_flagged(build):
    network = build(grid_town())
    at = ids_by_place(network)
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
