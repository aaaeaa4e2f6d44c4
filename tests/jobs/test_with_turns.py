"""The studies in the junction model, against hand calculations and whole new solutions."""

import numpy as np
import pytest
from plans import box, dual_carriageway, grid, ids_by_place, log, ones_at, point, save, street

from mcm import Demand, InputError, Model, read_roads, studies
from mcm.base.progress import Progress
from mcm.jobs.sweep.study import rough_sweep
from mcm.solver.active_set import not_converged
from mcm.solver.coupled import Loading

WEST, FIRST, SECOND, EAST = (0, 0), (300, 0), (600, 0), (900, 0)


def by_id(table, field):
    return dict(zip(table["jid"], table[field]))


def table_demand(network, trips):
    """Make a demand from the trips of each pair of places."""
    ids = ids_by_place(network)
    origins, destinations = ([ids[pair[end]] for pair in trips] for end in (0, 1))
    return Demand.table(origins, destinations, list(trips.values()))


def read(tmp_path_factory, features):
    return read_roads(save(tmp_path_factory.mktemp("roads") / "roads.geojson", features))


@pytest.fixture(scope="module")
def corridor(tmp_path_factory):
    """Give a model of one road, past junctions that serve 800 and then 900 vehicles an hour."""
    sides = [street(place, (place[0], 200)) for place in (FIRST, SECOND)]
    network = read(tmp_path_factory, [street(WEST, FIRST, SECOND, EAST), *sides])
    ids = ids_by_place(network)
    demand = table_demand(network, {(WEST, EAST): 1000})
    capacity = {ids[FIRST]: 800, ids[SECOND]: 900}
    return Model(network, demand=demand, capacity=capacity, junction_model="turns")


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    return read(tmp_path_factory, grid(3))


def delay_hours(flow, capacity):
    """Give the hours lost in an hour where nobody gives way, so that K is 0.01."""
    x = flow / capacity
    seconds = 900 * (x - 1 + np.sqrt((x - 1) ** 2 + 8 * 0.01 * x / capacity))
    return min(flow, capacity) * seconds / 3600


def test_a_sweep_finds_the_onsets_behind_a_queue(corridor):
    found = studies.sweep(corridor.solve(), ceiling=50)
    ids = ids_by_place(corridor.network)
    onsets = by_id(found.tables["junctions"], "onset_pct")
    assert onsets[ids[FIRST]] == pytest.approx(-20, abs=0.1)
    assert np.isnan(onsets[ids[SECOND]])  # It never gets more than 800.
    curve = found.tables["curve"]
    assert curve["completed"] == pytest.approx(np.minimum(curve["trips"], 800), rel=1e-5)


def test_a_rough_sweep_shows_what_a_new_run_would(streets):
    model = Model(streets, junction_model="turns")
    outlook = rough_sweep(model.solve(stuck=1).solved, Progress(None))
    for multiple in (0.95, 1.0, 1.5):
        fresh = model.solve(stuck=1, growth=100 * multiple - 100)
        shown = outlook.sites(multiple).table
        assert shown["jid"].tolist() == fresh.sites["jid"].tolist() != []
        assert shown["site_lost"] == pytest.approx(fresh.sites["site_lost"], rel=1e-4)
        figures = outlook.figures(multiple)
        assert figures["hotspots"] == fresh.summary["hotspot_count"]
        assert figures["extra_time"] == pytest.approx(fresh.summary["extra_time"], rel=1e-4)
    assert "site_lost" in outlook.style


def test_a_sweep_gives_the_gaps_of_what_does_not_settle(streets):
    model = Model(streets, junction_model="turns", routing="reroute", gap=1e-6, rounds=1)
    found = studies.sweep(model.solve(onset_multiple=0.5), ceiling=100)
    gap = found.tables["curve"]["gap"].max()
    assert gap > 1e-6
    assert "Warning: Re-routing did not settle to 1e-06% at these changes" in log(found)
    assert f"gaps of up to {gap:.2g}%" in log(found)


def test_a_sweep_skips_what_cannot_be_solved(corridor, monkeypatch):
    today = corridor.solve()
    solve = Loading.solve

    def fail_when_heavy(loading, scale, *others):
        if scale > 1.91:
            raise not_converged(0.1)
        return solve(loading, scale, *others)

    monkeypatch.setattr(Loading, "solve", fail_when_heavy)
    found = studies.sweep(today)
    assert "Warning: The solver did not converge at +95%, +100% trips" in log(found)
    assert "With up to 90% more trips" in log(found)


def test_an_upgrade_saves_what_does_not_move_downstream(corridor):
    found = studies.upgrades(corridor.solve(), add=300, budget=1)
    ids = ids_by_place(corridor.network)
    best = {key: values[0] for key, values in found.tables["hotspots"].items()}
    moved = delay_hours(1000, 900) - delay_hours(800, 900)
    saved = delay_hours(1000, 800) - delay_hours(1000, 1100) - moved
    assert (best["jid"], best["moves_to"]) == (ids[FIRST], ids[SECOND])
    assert best["site_saved"] == pytest.approx(saved, abs=0.05)
    assert (best["moves_dq"], best["moves_h"]) == pytest.approx((100, moved), abs=0.01)
    assert "adding 300 veh/h on each approach" in log(found)


def test_an_upgrade_is_tried_where_time_is_lost_with_no_hotspot(corridor):
    found = studies.upgrades(corridor.solve(trips=700), add=300, budget=1)
    assert found.summary["hotspot_count"] == 0
    saved = delay_hours(700, 800) - delay_hours(700, 1100)
    assert found.summary["saved_hours"] == pytest.approx(saved)


@pytest.mark.parametrize("routing", ["fastest", "reroute"])
def test_the_fall_that_clears_a_queue_does_so_in_a_new_run(build, routing):
    north, south = (300, 200), (300, -200)
    network = build([street(WEST, FIRST, SECOND, highway="primary"), street(south, FIRST, north)])

    def solve(share):
        demand = table_demand(network, {(WEST, SECOND): 900 * share, (south, north): 500 * share})
        options = {"junction_model": "turns", "guess_signals": "no", "routing": routing}
        return Model(network, demand=demand, **options).solve()

    found = studies.catchment(solve(1))
    assert sorted(found.tables["approaches"]["flow"]) == pytest.approx([500, 900])
    cleared = solve(1 - found.summary["clear_pct"] / 100)
    assert cleared.junctions["vc"].max() == pytest.approx(1, abs=1e-4)


def test_a_catchment_inside_a_signalled_site_counts_each_trip_once(build, file):
    network = build([*dual_carriageway(), street((-400, 0), (-300, 0)), street(FIRST, (400, 0))])
    near, far, south, north = (0, -10), (0, 10), (0, -200), (0, 200)
    demand = table_demand(network, {(south, north): 2500, ((-300, 0), (300, 0)): 300})
    signals = file("signals", [point(*near, control="signals")])
    today = Model(network, demand=demand, junction_model="turns", controls=signals).solve()
    ids = ids_by_place(network)
    stuck = by_id(today.junctions, "dq")[ids[near]]
    assert stuck > 500

    beyond = studies.catchment(today, junctions=[ids[far], ids[north]]).summary
    assert (beyond["trips"], beyond["clear_pct"]) == pytest.approx((2500, 0))
    assert beyond["inflow"] == pytest.approx(by_id(today.junctions, "inflow")[ids[north]])
    whole = studies.catchment(today, junctions=[ids[near], ids[far]])
    assert whole.tables["approaches"]["flow"] == pytest.approx([2500, 300])
    assert whole.tables["trip_ends"]["trips"] == pytest.approx([2500, 300])


def test_the_catchment_and_the_queue_of_a_lane_drop(build):
    tags = {"highway": "primary", "oneway": "yes"}
    wide, narrow = street(WEST, FIRST, lanes="2", **tags), street(FIRST, SECOND, lanes="1", **tags)
    back = street(SECOND, (600, 200), (0, 200), WEST, **tags)
    network = build([wide, narrow, back, street(WEST, (0, -100)), street(SECOND, (600, -100))])
    demand = Demand.weighted(2400 * ones_at(network, WEST), ones_at(network, SECOND))
    today = Model(network, demand=demand, junction_model="turns").solve(trips=2400)

    found = studies.catchment(today)
    assert found.tables["approaches"]["flow"] == pytest.approx([2400])
    assert found.summary["clear_pct"] == pytest.approx(25, abs=1e-3)  # To 1,800.
    spilling = studies.spillback(today, spacing=5)
    assert spilling.summary["first_spill_min"] == pytest.approx(60 * 2 * 300 / (5 * 600), rel=1e-3)


def test_a_day_counts_hotspots_with_no_queue_growth(corridor, file):
    profile = file("profile.csv", "time,demand\n07:00-08:00,38\n08:00-09:00,20\n")
    found = studies.periods(corridor.solve(trips=760), profile)
    means = found.tables["means"]
    assert means["jid"].tolist() == [ids_by_place(corridor.network)[FIRST]]
    assert (means["dq"][0], means["hours"][0]) == (0, 1)
    assert means["lost_h"][0] == pytest.approx(delay_hours(760, 800) + delay_hours(400, 800))
    assert found.tables["distribution"]["count"].sum() == found.summary["hotspot_count"] == 1
    assert all("lost_h" in layer.style for layer in found.layers.values() if layer.has_geometry)


def test_a_cordon_loads_only_its_counts_and_tells_of_the_controls(corridor, file):
    today = corridor.solve()
    outline = file("outline", [box(200, -50, 400, 250)])
    gates = file("gates", [point(*WEST, gate="west")])
    counts = file("counts.csv", "time,in,out\n08:00-09:00,1200,0\n")
    found = studies.cordon(today, outline, counts, gates=gates)
    assert found.tables["hotspots"]["dq"] == pytest.approx([400])
    of_controls = today.solved.assignment.approaches.layout.notes
    assert of_controls
    assert all(one in found.notes for one in of_controls)


@pytest.mark.parametrize("options", [{"junction_model": "turns"}, {"routing": "reroute"}])
def test_a_cordon_is_the_same_whatever_the_drivers_of_a_fitted_demand(streets, file, options):
    sites = [point(x, y, aadt=3000 + 9 * x + y) for x in (100, 300) for y in (0, 200, 430)]
    fitted = studies.fit(streets, file("counts", sites)).demand
    outline = file("outline", [box(100, 100, 500, 500)])
    counts = file("cordon.csv", "time,in,out\n08:00-09:00,900,400\n")
    found = [
        studies.cordon(Model(streets, demand=demand, **options).solve(trips=90), outline, counts)
        for demand in (fitted, None)
    ]
    assert found[0].summary == pytest.approx(found[1].summary)


def test_jobs_that_know_no_turns_refuse_them(corridor, mcm, file):
    today = corridor.solve()
    with pytest.raises(InputError, match="cannot be combined with the simulation"):
        studies.simulate(today)

    file("roads", grid(2))
    turns = ["roads.geojson", "--junction-model", "turns"]
    assert "--junction-model is “turns”" in mcm("simulate", *turns, "-o", "s.csv", status=2).err
    mcm("hotspots", *turns, "-o", "a.csv")
    saved = ["--settings", "a.csv.settings.json"]
    assert "have --junction-model “turns”" in mcm("network", "-o", "n", *saved, status=2).err
