"""Corrections put today's data right, and leave its trips as they were."""

import json

import numpy as np
import pytest
from junctions.runs import W, X, crossroads
from plans import grid, ids_by_place, log, save

from mcm import InputError, Scenario, Settings, read_roads
from mcm.base.progress import Progress
from mcm.jobs.hotspots.job import JOB
from mcm.report.cut_out import cut_out
from mcm.report.site_card import site_card
from mcm.run.file_inputs import FileInputs
from mcm.run.pipeline import run, run_corrected
from mcm.scenarios.correction_list import merged, without, words_in
from mcm.scenarios.scenario import as_json

QUIETLY = Progress(None)


class Town:
    def __init__(self, path, streets):
        self.inputs = FileInputs(str(save(path, streets)), None, takes_networks=False)
        self.network = read_roads(path)
        self.jid = ids_by_place(self.network)

    def spelt(self, scenario):
        return as_json(scenario, self.network)

    def run(self, corrections=None, **settings):
        text = corrections and self.spelt(corrections)
        return run(JOB, Settings(corrections=text, **settings), self.inputs, QUIETLY)


@pytest.fixture
def cross(tmp_path):
    return Town(tmp_path / "cross.geojson", crossroads())


def test_a_corrected_capacity_changes_the_queue_and_not_the_trips(cross):
    """Every trip passes the centre, which is the only bottleneck, so Δq is the trips less τ."""
    as_read = cross.run(stuck=10, capacity=900)
    trips = as_read.summary["trips"]
    narrower = Scenario().set_capacity(700, junctions=cross.jid[X])
    corrected = cross.run(narrower, stuck=10, capacity=900)
    assert trips == pytest.approx(1000)
    assert corrected.summary["trips"] == trips
    assert corrected.sites["site_dq"][0] == pytest.approx(300)
    assert "Corrected, on the same trips: 700 veh/h at 1 junction." in log(corrected)


def test_corrected_lanes_give_what_a_layer_with_those_lanes_gives(tmp_path):
    def streets(lanes):
        plan = grid(highway="tertiary", lanes="2")
        plan[1]["properties"] = {**plan[1]["properties"], "lanes": lanes}
        return plan

    settings = {"junction_model": "turns", "trips": 4000, "guess_signals": "no"}
    wrong = Town(tmp_path / "wrong.geojson", streets("2"))
    right = Town(tmp_path / "right.geojson", streets("4")).run(**settings)
    corrected = wrong.run(Scenario().set_lanes("Row 200", 2), **settings)
    assert wrong.run(**settings).junctions["lost_h"] != pytest.approx(right.junctions["lost_h"])
    assert corrected.junctions["lost_h"] == pytest.approx(right.junctions["lost_h"], rel=1e-6)
    assert corrected.network.links.lanes.tolist() == right.network.links.lanes.tolist()


def test_going_on_from_an_earlier_answer_equals_a_whole_run(tmp_path):
    town = Town(tmp_path / "grid.geojson", grid())
    signals = Scenario().set_control(town.jid[200, 200], "signals")
    stop = Scenario().set_control(town.jid[430, 200], "all_way_stop")
    earlier = town.run(signals, preset="city")
    for corrections in (stop, None):
        settings = Settings(preset="city", corrections=corrections and town.spelt(corrections))
        again = run_corrected(JOB, earlier.solved, settings, town.inputs, QUIETLY)
        assert again.summary == town.run(corrections, preset="city").summary != earlier.summary
        assert again.summary["trips"] == earlier.summary["trips"]


def test_a_correction_that_the_model_cannot_feel_is_named_and_changes_nothing(cross):
    signals = Scenario().set_control(cross.jid[X], "signals")
    on_approach = signals.set_capacity(
        50, roads=(cross.jid[-300, 0], cross.jid[X]), travel="forward"
    )
    result = cross.run(on_approach)
    assert "A correction (control) is not used" in log(result)
    assert "A correction (capacity) is not used" in log(result)
    assert result.summary == cross.run().summary


def test_a_scheme_is_no_correction(cross):
    with pytest.raises(InputError, match=r"can change only controls.*has: close"):
        cross.run(Scenario().close((cross.jid[-300, 0], cross.jid[X])))


def test_the_command_takes_a_file_and_its_result_repeats_it(mcm, cross, tmp_path):
    Scenario().set_capacity(700, junctions=cross.jid[X]).save(tmp_path / "fix.json", cross.network)
    flags = ["--capacity", 900, "--corrections", "fix.json", "--json"]
    first = mcm("hotspots", "cross.geojson", "-o", "a.gpkg", *flags)
    again = mcm("hotspots", "--settings", "a.gpkg", "-o", "b.gpkg", "--json")
    assert json.loads(first.out)["stuck"] == json.loads(again.out)["stuck"] == pytest.approx(30)


def test_a_later_correction_replaces_an_earlier_one_of_the_same_thing(cross):
    centre, west, north = (cross.jid[place] for place in (X, (-300, 0), (0, 300)))
    text = cross.spelt(Scenario().set_control(centre, "signals").set_lanes((west, centre), 2))
    text = merged(text, cross.spelt(Scenario().set_control(centre, "roundabout")))
    assert [words[:12] for words in words_in(text)] == ["2 lanes on 1", "a roundabout"]

    banned = merged(text, cross.spelt(Scenario().ban_turn([west, centre, north])))
    assert len(words_in(banned)) == 3
    assert merged(banned, cross.spelt(Scenario().allow_turn([west, centre, north]))) == text
    assert without(without(text, 0), 0) is None


@pytest.mark.parametrize("text", ["{", "{}", '{"changes": 3}', '{"changes": [3]}'])
def test_damaged_corrections_are_refused(text):
    with pytest.raises(InputError, match="damaged"):
        words_in(text)


def test_a_correction_of_one_link_says_which_junction_it_leads_to(tmp_path):
    town = Town(tmp_path / "named.geojson", crossroads(name="High Street"))
    wider = Scenario().set_lanes((town.jid[W], town.jid[X]), 3)
    (words,) = words_in(town.spelt(wider))
    assert words == "3 lanes on 1 link of High Street towards High Street"


def capacity_from_the_west(solved, town):
    network = solved.network
    (link,) = np.flatnonzero(network.ids[network.tails] == town.jid[W])
    return next(
        approach.capacity
        for approach in site_card(solved, solved.junctions["site"][network.heads[link]]).approaches
        if approach.link[0] == town.jid[W]
    )


def with_measured_approach(town):
    return Scenario().set_capacity(500, roads=(town.jid[W], town.jid[X]), travel="forward")


def after(change, today):
    return today.again(change.changes[0].apply(today.case, today), QUIETLY)


def test_a_corrected_capacity_grows_with_the_lanes_of_a_scheme(cross):
    today = cross.run(with_measured_approach(cross), junction_model="turns", trips=2500).solved
    wider = after(Scenario().set_lanes((cross.jid[W], cross.jid[X]), 2), today)
    assert capacity_from_the_west(today, cross) == pytest.approx(500, rel=0.01)
    assert capacity_from_the_west(wider, cross) == pytest.approx(1000, rel=0.01)


def test_a_corrected_capacity_gives_way_to_the_control_of_a_scheme(cross):
    settings = {"junction_model": "turns", "trips": 2500}
    roundabout = Scenario().set_control(cross.jid[X], "roundabout")
    of_corrected = after(roundabout, cross.run(with_measured_approach(cross), **settings).solved)
    of_plain = after(roundabout, cross.run(**settings).solved)
    assert of_corrected.hours == pytest.approx(of_plain.hours)
    assert "were for its old control" in str(of_corrected.case.notes[-1])


def test_a_corrected_capacity_outlasts_later_corrections_of_lanes_and_control(cross):
    wider = with_measured_approach(cross).set_lanes((cross.jid[W], cross.jid[X]), 2)
    corrections = wider.set_control(cross.jid[X], "roundabout")
    today = cross.run(corrections, junction_model="turns", trips=2500).solved
    assert capacity_from_the_west(today, cross) == pytest.approx(500, rel=0.01)


def test_the_best_measure_sees_past_a_corrected_capacity(cross):
    today = cross.run(with_measured_approach(cross), junction_model="turns", trips=2500).solved
    site = cut_out(today, np.flatnonzero(today.network.ids == cross.jid[X]))
    wider = site.with_lanes((cross.jid[W], cross.jid[X]), 2)
    assert list(site.changes.of_approaches.values()) == [500]
    assert list(wider.changes.of_approaches.values()) == [1000]
    assert not site.with_control("roundabout").changes.of_approaches
