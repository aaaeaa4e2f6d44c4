"""A day's profile of demand, by hand."""

import pytest

from mcm import Demand, Model, Network, studies


def test_a_daily_profile_by_hand(tmp_path):
    (tmp_path / "p.csv").write_text("Hour;Share\n9;0,75\n7;0\n8;1\n10;0,5\n")
    road = Network.from_links("A", "B", [60])
    solution = Model(road, demand=Demand.table("A", "B", [1600]), capacity={"B": 1e4}).solve()
    tables = studies.periods(solution, tmp_path / "p.csv").tables
    assert tables["profile"]["dq"] == pytest.approx([0, 700, 300, 0])
    assert tables["hotspots"]["begins"].tolist() == ["2000-01-01T08:00:00", "2000-01-01T09:00:00"]
    means = tables["means"]
    assert [means[key][0] for key in ("dq", "peak_dq", "hours")] == pytest.approx([250, 700, 2])
    assert tables["distribution"]["count"].sum() == 2
