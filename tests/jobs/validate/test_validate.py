"""A run against observations: reading them, placing them, and the cities' figures."""

import json

import numpy as np
import pytest
from fuzzing import PIECES, fuzz
from hypothesis import given
from hypothesis import strategies as st
from plans import dual_carriageway, grid, log, plan_of, point, road, save
from scipy.stats import spearmanr
from validate_observed import trials, validated

from mcm import Demand, InputError, Model, read_roads
from mcm.jobs.validate import scoring
from mcm.jobs.validate.headings import kind_of
from mcm.jobs.validate.job import KINDS, SCORES
from mcm.jobs.validate.rankings import destination_density, site_capacity, site_flow
from mcm.studies import validate

AT = (0, 200, 430, 700)
SPOTS = [(x, y) for x in AT for y in AT[1:3]]


@pytest.fixture(scope="module")
def solution(tmp_path_factory):
    roads = save(tmp_path_factory.mktemp("validate") / "roads.geojson", grid())
    return Model(read_roads(roads), capacity=900).solve()


@pytest.fixture
def check(solution, file, monkeypatch):
    monkeypatch.setattr(scoring, "_TIE_DRAWS", 2)
    return lambda features, **options: validate(solution, file("seen", features), **options)


def points(**fields):
    """Put a point at each spot. Each field is a function of its number."""
    return [
        point(*spot, **{name: value(number) for name, value in fields.items()})
        for number, spot in enumerate(SPOTS)
    ]


def places(findings):
    return findings.tables["observed_places"]


def test_the_model_is_scored_by_its_own_ranking(solution, check):
    at, _ = plan_of(solution.network)
    rank = solution.junctions["rank"][[at[spot] for spot in SPOTS]]
    findings = check([*points(delay=lambda n: n - 2), point(100, 100, delay=50)])
    assert findings.summary["rank"] == pytest.approx(spearmanr(-rank, range(8))[0], abs=0.05)
    assert findings.summary["unmatched_count"] == 1
    assert sorted(rank[:2]) == [1, 2]  # Their queues are equal.
    expected = ["false alarm"] * 2 + ["both fine"] * 5 + ["missed", "unmatched"]
    assert places(findings)["verdict"].tolist() == expected


@pytest.mark.parametrize(
    ("fields", "worst"),
    [
        ({"avgSpeed": lambda n: 10 + n, "sample_count": lambda n: n}, 0),
        ({"speed": lambda n: 10 + n, "free_flow_speed": lambda n: 20 + 9 * n}, 7),
        ({"mph": lambda n: 10 + n, "speed_limit": lambda n: str(20 + 9 * n)}, 7),
        ({"speed_ratio": lambda n: 0.1 + n / 10, "speed_limit": lambda n: 20 + 90 * n * n}, 0),
        ({"travel_time": lambda n: 10 + n, "free_flow_time": lambda n: 1 + n}, 0),
        ({"travel_time_index": lambda n: n, "index": lambda n: -n}, 7),
        ({"speed": lambda n: n}, 1),  # 0 is no measurement.
    ],
)
def test_headings_tell_what_is_bad(check, fields, worst):
    table = places(check(points(**fields)))
    assert np.flatnonzero(table["obs_pct"] > 90).size == 1
    assert table["observed"][table["obs_pct"].argmax()] == next(iter(fields.values()))(worst)


@fuzz
@given(st.lists(st.sampled_from([*PIECES, "Speed", "tt", "_"])).map("".join))
def test_any_heading_has_a_kind_or_none(heading):
    assert kind_of(heading) in (*KINDS, None)


@pytest.mark.parametrize(
    ("features", "options", "words"),
    [
        (points(value=int), {}, "No heading .*\n.*`observed_field` to one of: value"),
        (points(value=int), {"observed_field": "value"}, "`observed_kind` to one of: speed"),
        (points(am_speed=int, pm_speed=int), {}, "Several fields .*: am_speed, pm_speed"),
        (points(delay=lambda n: 5), {}, "nothing to rank"),
        (points(delay=int)[:4], {}, "4 observations within 30 m"),
        (points(delay=int), {"free_flow_field": "delay"}, "neither a speed"),
        ([road((0, 0), (200, 0), volume=5)], {}, "a point for each counted junction"),
    ],
)
def test_what_is_not_plain_is_refused(check, features, options, words):
    with pytest.raises(InputError, match=words):
        check(features, **options)


def test_a_line_stands_for_its_junctions_with_its_time_per_km(check):
    rows = [road((0, y), (700, y), travel_time=70 + y / 100) for y in AT[1:]]
    short = [road((0, 0), (200, 0), travel_time=30), road((430, 0), (700, 0), travel_time=20)]
    crossing = road((100, -50), (100, 50), travel_time=99)
    findings = check([*short, *rows, crossing])
    table = places(findings)
    # The two eastern corners are only bends.
    assert (findings.summary["place_count"], findings.summary["observation_count"]) == (14, 5)
    assert table["observed"][table["obs_pct"] > 90].tolist() == [30, 30]
    assert table["observed"][table["verdict"] == "unmatched"].tolist() == [99]


def test_lines_each_way_count_where_they_lead(check):
    east = [road((200, y), (430, y), delay=10 + y) for y in AT[:3]]
    west = [road((430, y), (200, y), delay=1 + y) for y in AT[:3]]

    def delay_by_place(**options):
        table = places(check(east + west, **options))
        return dict(zip(table["name"], table["observed"]))

    one_way = {name: delay for name, delay in delay_by_place().items() if "Row 200" in name}
    assert {"Column 430" in name: delay for name, delay in one_way.items()} == {
        True: 210,
        False: 201,
    }
    with pytest.raises(InputError, match="3 observations"):  # The worse way hides the other.
        delay_by_place(line_direction="both")


def test_a_line_on_each_carriageway_does_not_give_all_lines_a_direction(build, file):
    solution = Model(build(dual_carriageway())).solve()
    lines = [{**line, "properties": {"delay": n}} for n, line in enumerate(dual_carriageway())]
    ends = [point(x, 0, delay=0.5) for x in (-5, 5)]
    assert "in both directions" in log(validate(solution, file("seen", lines + ends)))


def test_counts_are_set_against_flow_and_capacity(solution, check):
    findings = check(points(vph=lambda n: 700 + 50 * n, signal=lambda n: ["no", "yes"][n % 2]))
    at, _ = plan_of(solution.network)
    inflow = solution.junctions["inflow"][[at[spot] for spot in SPOTS]]
    assert places(findings)["model"] == pytest.approx(inflow)
    assert places(findings)["over_cap"].tolist() == [0] * 5 + [1] * 3
    assert findings.summary["over_capacity_pct"] == 100 * 3 / 8
    assert findings.summary["signals_over_capacity_pct"] == 50
    assert "(1,050 against 900)" in log(findings)
    assert "over_capacity_pct" not in check(points(aadt=lambda n: 7000 + n)).summary


def test_a_site_counts_each_vehicle_once(build):
    network = build(dual_carriageway())
    at, _ = plan_of(network)
    south, north = network.ids[[at[0, -200], at[0, 200]]]
    demand = Demand.table([south], [north], [300])
    solved = Model(network, demand=demand, capacity=900).solve().solved
    assert site_flow(solved)[at[0, 10]] == pytest.approx(300)
    assert site_capacity(solved)[at[0, 10]] == pytest.approx(900)


def test_the_destinations_of_a_trip_table_are_a_baseline(solution, file):
    network = solution.network
    at, _ = plan_of(network)
    origin, destination = network.ids[[at[700, 430], at[0, 0]]]
    table = file("trips.csv", f"origin,destination,trips\n{origin},{destination},40\n")
    solved = Model(network, demand=Demand.zones(None, table)).solve().solved
    density = destination_density(solved, None, None)
    assert density[[at[430, 200], at[430, 430]]].tolist() == [40, 0]
    assert destination_density(solution.solved, None, None) is None


def test_the_command_with_turns_and_jobs_and_its_replay(mcm, file):
    jobs = file("jobs", points(jobs=lambda n: 1 + n))
    files = file("roads", grid()), file("seen", points(delay=int))
    flags = "--junction-model", "turns", "--destinations", jobs, "--destination-field", "jobs"
    first = mcm("validate", *files, *flags, "-o", "a.gpkg", "--chart", "a.svg", "--json")
    assert "For the density of destinations" in first.err
    again = mcm("validate", "--settings", "a.gpkg", "-o", "b.csv", "--json")
    assert json.loads(again.out) == json.loads(first.out)


@pytest.mark.long
def test_san_franciscos_baselines_are_those_of_an_independent_scoring(shared):
    result = validated(*trials(shared)["San Francisco, roads alone"])
    table = result.layers[SCORES].table
    scores = dict(zip(table["name"], zip(table["hit_rate"], table["auc"], table["rank"])))
    assert scores["Chance"] == pytest.approx((0.14, 0.5, 0), abs=0.02)
    assert scores["Road class"] == pytest.approx((0.32, 0.54, -0.21), abs=0.05)
    assert scores["Density of main roads"] == pytest.approx((0.31, 0.82, 0.58), abs=0.05)
