"""Upgrades, against full new solutions and by hand."""

import csv

import numpy as np
import pytest
from networks import FORK
from plans import log

from mcm import Demand, InputError, Model, Network, Scenario, read_roads
from mcm.jobs.compare.study import compare
from mcm.jobs.upgrades.study import upgrades


def test_an_upgrade_can_do_harm():
    demand = Demand.table("AB", "CD", [1200, 1200])
    today = Model(FORK, demand=demand, capacity=[600, 1200, 200, 1200]).solve()
    found = upgrades(today, add=600)
    saved = dict(zip(*(found.tables["hotspots"][key] for key in ("jid", "saved_h"))))
    assert saved["A"] == pytest.approx((800 - 1000) / 2)
    assert found.summary["harmful_count"] == 1
    summary = compare(today, Scenario().set_capacity(1200, junctions="A")).summary
    assert (summary["completed_before"], summary["completed_after"]) == pytest.approx((1000, 800))


def test_a_hotspot_clears_as_demand_rises():
    demand = Demand.table("AB", "CD", [300, 300])
    model = Model(FORK, demand=demand, capacity=[300, 600, 250, 1e6])
    assert model.solve().junctions["dq"][2] == pytest.approx(50)
    assert model.solve(trips=1000).junctions["dq"][2] == 0


def test_each_gain_is_that_of_a_full_new_solution(town):
    network = read_roads(town)
    today = Model(network).solve(stuck=30, period=30)
    found = upgrades(today, add=400, budget=3)
    table, junctions = found.tables["hotspots"], today.junctions
    assert set(today.hotspots["jid"]) <= set(table["jid"])

    def again(upgraded):
        model = Model(network, capacity=junctions["capacity"] + 400 * upgraded)
        return model.solve(trips=today.summary["trips"], period=30)

    def saved(upgraded):
        return today.summary["queued_hours"] - again(upgraded).summary["queued_hours"]

    for row in range(0, len(table["jid"]), 2):
        site = junctions["site"] == table["site"][row]
        assert table["saved_h"][row] == pytest.approx(
            saved(junctions["jid"] == table["jid"][row]), abs=1e-5
        )
        assert table["site_saved"][row] == pytest.approx(saved(site), abs=1e-5)
        gained = (again(site).junctions["dq"] - junctions["dq"]) * ~site
        assert table["moves_dq"][row] == pytest.approx(gained.max(), abs=1e-3)
    tried = compare(today, Scenario().add_capacity(400, junctions=table["jid"][0]))
    assert tried.summary["hours_change"] == pytest.approx(-table["site_saved"][0])
    chosen = np.isin(
        junctions["site"],
        junctions["site"][np.isin(junctions["jid"], found.tables["chosen"]["jid"])],
    )
    assert found.summary["saved_hours"] == pytest.approx(saved(chosen))
    largest = saved(junctions["site_rank"] <= 3)
    assert found.summary["largest_saved_hours"] == pytest.approx(largest)
    assert found.summary["saved_hours"] >= found.summary["largest_saved_hours"]


def corridors(**options):
    """B has the largest queue, but C is as narrow. E and G have smaller ones, and free exits."""
    network = Network.from_links("ABDF", "BCEG", [60] * 4)
    demand = Demand.table("ADF", "CEG", [1500, 1100, 1000])
    capacity = [1e6, 900, 910, 1e6, 900, 1e6, 900]
    return Model(network, demand=demand, capacity=capacity, **options).solve()


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
def test_the_largest_queue_is_not_the_best_upgrade(routing):
    found = upgrades(corridors(routing=routing), add=300, budget=1)
    table = found.tables["hotspots"]
    assert table["jid"].tolist() == ["E", "G", "B"]
    assert table["saved_h"] == pytest.approx([100, 50, 5])
    assert (table["moves_to"][2], table["moves_dq"][2]) == ("C", pytest.approx(290))
    assert (found.summary["saved_hours"], found.summary["largest_saved_hours"]) == pytest.approx(
        (100, 5)
    )


def test_a_set_follows_a_queue_downstream():
    today = corridors()
    found = upgrades(today, add=300, budget=4, recheck=True)
    assert found.summary["saved_hours"] == pytest.approx((300 + 200 + 100) / 2)
    assert found.summary["rerouted_saved_hours"] == pytest.approx(300)
    assert found.tables["chosen"]["jid"].tolist() == ["E", "G", "B", "C"]
    assert found.tables["chosen"]["step_saved"] == pytest.approx([100, 50, 5, 145])


def test_costs_and_sites_that_cannot_be_changed(tmp_path):
    (tmp_path / "c.csv").write_text("JID;Cost\nE;900\nG;100\nB;100\n")
    for costs in (tmp_path / "c.csv", {"E": 900, "G": 100, "B": 100}):
        summary = upgrades(corridors(), budget=150, costs=costs).summary
        assert (summary["saved_hours"], summary["spent"]) == pytest.approx((50, 100))
    found = upgrades(corridors(), budget=1, locked=["E"])
    assert found.summary["saved_hours"] == pytest.approx(50)
    assert np.isnan(found.tables["hotspots"]["saved_h"][-1])
    assert "Nothing is chosen" in log(upgrades(corridors(), budget=0))
    with pytest.raises(InputError, match="junction “Z” is not in the network"):
        upgrades(corridors(), locked="Z")


def test_with_no_hotspot_there_is_nothing_to_fix(town, tmp_path):
    found = upgrades(Model(read_roads(town)).solve(onset_multiple=0.5))
    assert "there is no hotspot" in str(found.notes[-1])
    found.write(tmp_path / "out.gpkg")


def test_the_command(mcm, tmp_path):
    (tmp_path / "l.csv").write_text("from,to,seconds\nA,B,60\nB,C,60\n")
    (tmp_path / "j.csv").write_text(
        "id,generation,attraction,capacity\nA,1500,0,9999\nB,0,0,900\nC,0,1,1000\n"
    )
    mcm("upgrades", "l.csv", "j.csv", "-o", "out.csv", "--add", 300)
    with open("out.csv", encoding="utf-8") as file:
        rows = [(row["jid"], float(row["saved_h"])) for row in csv.DictReader(file)]
    assert rows == [("B", pytest.approx(50))]
