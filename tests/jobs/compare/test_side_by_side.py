"""Several scenarios in one run: the table, the report and the commands."""

import csv
import json
import re

import pytest
from plans import box, grid, ids_by_place, log, point, street
from pytest import approx  # noqa: PT013

from mcm import Demand, InputError, Model, Scenario, read_roads, studies

W, A, E = (0, 0), (300, 0), (600, 0)


@pytest.fixture
def today(build):
    """100 trips an hour take the 600 m of Main Road. The way round by the Lane is 1,000 m."""
    roads = [
        street(W, A, E, name="Main Road", highway="primary", maxspeed="36"),
        street(W, (0, 200), (600, 200), E, name="Lane", highway="residential", maxspeed="36"),
        *(street(end, (end[0], -100)) for end in (W, A, E)),
    ]
    network = build(roads)
    jid = ids_by_place(network)
    return Model(network, demand=Demand.table([jid[W]], [jid[E]], [100])).solve()


SCENARIOS = [
    Scenario(name="Shut <b>'it'</b>").close("Main Road"),
    Scenario(name="Faster").set_speed("Main Road", 72),
    Scenario().set_speed("Lane", 20),
]


def test_the_table_by_hand(today):
    found = studies.compare(today, SCENARIOS)
    table = found.tables["comparison"]
    assert list(table["scenario"]) == [SCENARIOS[0].name, "Faster", "Scenario 3"]
    assert list(table["verdict"]) == ["costs", "saves", "no measurable change"]
    assert table["hours_change"] * 3600 == approx([100 * 40, -100 * 30, 0], rel=1e-3)
    assert table["km_change"] == approx([40, 0, 0], rel=1e-3)
    assert table["residential_km_change"] == approx([100, 0, 0], rel=1e-3)
    assert table["own_flow_before"] == approx([50, 50, 0])
    assert table["own_flow_after"] == approx([0, 50, 0])
    links = found.tables["links"]
    for scenario, name in zip(SCENARIOS, table["scenario"]):
        alone = studies.compare(today, scenario).tables["links"]
        assert links["change"][links["scenario"] == name] == approx(alone["change"])


def test_the_report_has_a_map_of_each_and_keeps_names_as_text(today, tmp_path):
    studies.compare(today, SCENARIOS).write(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count('<figure class="map">') == 3
    assert "Shut &lt;b&gt;" in page
    assert "<b>'it'" not in page
    assert re.search(r"Faster</a></td><td>saves</td>\s*<td class=\"n\">-0.83", page)


def test_a_fault_in_any_scenario_is_named_before_one_is_solved(today):
    steps = []
    with pytest.raises(InputError, match="In “Wrong”, change 2"):
        studies.compare(
            today,
            [SCENARIOS[0], Scenario(name="Wrong").close("Lane").close("Nowhere")],
            progress=lambda done, _: steps.append(done),
        )
    assert max(steps) == 0


def with_the_slip_lane_banned(build, oneway):
    fork, corner, merge = (-12, 0), (0, 0), (0, -12)
    roads = [
        street((-300, 0), fork, corner, (300, 0)),
        street((0, 300), corner, merge, (0, -300), oneway=oneway),
        street((300, 0), (300, 300), (0, 300)),
        street(fork, merge, oneway="yes"),
        street((300, 0), (300, -300), (0, -300)),
        street((0, -300), (0, -400)),
    ]
    network = build(roads)
    jid = ids_by_place(network)
    demand = Demand.table([jid[-300, 0]], [jid[0, -300]], [100])
    today = Model(network, demand=demand, junction_model="turns").solve()
    by_the_slip_lane = [jid[place] for place in ((-300, 0), fork, merge, (0, -300))]
    return studies.compare(today, Scenario().ban_turn(by_the_slip_lane), recheck=False)


def test_a_ban_is_not_evaded_by_circling_in_the_site(build):
    flows = with_the_slip_lane_banned(build, oneway="no").tables["links"]["after"]
    assert flows.max() == approx(100)  # Twice by the slip lane would be 200.


def test_a_ban_holds_for_every_way_through_the_site(build):
    found = with_the_slip_lane_banned(build, oneway="yes")
    assert found.summary["km_change"] == approx(100 * (1.2 - 0.593), rel=0.01), log(found)


def test_scenarios_are_built_edited_and_compared_by_command(mcm, file, tmp_path):
    roads = file("roads", grid())
    mcm("scenario", roads, "-o", "a.json", "--scenario-name", "Shut", "--where", "name = 'Row 200'")
    slowing = ["--where", "name = 'Row 0'", "--new-speed", 10]
    said = mcm("scenario", roads, "-o", "b.json", "--scenario-file", "a.json", *slowing)
    assert "“Shut” has 2 changes" in said.out
    editing = ["--scenario-file", "b.json", "--remove-change", 1, "--scenario-name", "Slow"]
    mcm("scenario", roads, "-o", "c.json", *editing)
    replacing = ["--scenarios", "a.json", "--save-scenario", "a.json"]
    mcm("compare", roads, "-o", "all.csv", *replacing, *slowing, status=2)

    mcm("compare", roads, "-o", "all.csv", "--scenarios", "a.json;c.json", "--report", "all.html")
    with (tmp_path / "all.csv").open(encoding="utf-8-sig") as table:
        shut, slow = csv.DictReader(table)
    alone = json.loads(mcm("compare", roads, "-o", "one.csv", "--json", *slowing).out)
    assert (shut["scenario"], slow["scenario"]) == ("Shut", "Slow")
    assert float(slow["hours_change"]) == approx(alone["hours_change"])
    assert (tmp_path / "all.html").read_text("utf-8").count('<figure class="map">') == 2


ROW = ("--where", "name = 'Row 200'")
AREA = ("--selected-area", "area.geojson")


@pytest.mark.long
@pytest.mark.parametrize(
    ("flags", "kinds"),
    [
        ((*ROW, "--travel", "east"), ["close"]),
        ((*ROW, "--new-lanes", 2, "--new-speed", 50), ["speed", "lanes"]),
        ((*AREA, "--access-only"), ["access_only"]),
        ((*AREA, "--charge", 2, "--value-of-time", 10, "--elasticity", -0.3), ["charge"]),
        ((*ROW, "--charge", 2, "--value-of-time", 10), ["charge"]),
        (("--modal-filters", "spot.geojson"), ["filter"]),
        (("--ban-lines", "turn.geojson"), ["ban_turn"]),
        (("--allow-lines", "turn.geojson"), ["allow_turn"]),
        (("--at", "corner.geojson", "--new-control", "roundabout"), ["control"]),
        (("--new-roads", "line.geojson", "--new-lanes", 2), ["new_road"]),
        (("--development", "area.geojson", "--jobs", 300), ["development"]),
    ],
)
def test_flags_give_the_same_as_the_scenario_that_they_save(mcm, file, tmp_path, flags, kinds):
    file("area", [box(100, 100, 500, 500)])
    file("spot", [point(100, 200)])
    file("corner", [point(200, 200)])
    file("turn", [street((150, 200), (200, 200), (200, 150))])
    file("line", [street((100, 0), (100, 200))])
    command = [
        "compare",
        file("roads", grid()),
        "-o",
        "out.gpkg",
        "--json",
        "--junction-model=turns",
    ]
    asked = json.loads(mcm(*command, *flags, "--save-scenario", "plan.json").out)
    saved = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert [change["kind"] for change in saved["changes"]] == kinds
    again = json.loads(mcm(*command, "--scenarios", "plan.json").out)
    assert again["hours_change"] == approx(asked["hours_change"])
    assert bool(asked["hours_change"]) == (kinds != ["allow_turn"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--new-lanes", 1), "--new-lanes has no effect on its own"),
        ((*ROW, "--charge", 2), "--value-of-time"),
        (("--at", "corner.geojson", "--new-control", "signals"), "--junction-model"),
    ],
)
def test_a_change_that_could_do_nothing_is_refused(mcm, file, flags, message):
    file("corner", [point(200, 200)])
    assert message in mcm("compare", file("roads", grid()), "-o", "o.gpkg", *flags, status=2).err


def test_a_saving_that_re_routing_undoes_is_not_called_one(town):
    today = Model(read_roads(town)).solve()
    found = studies.compare(today, [Scenario().close("Old Bridge"), Scenario()])
    table = found.tables["comparison"]
    assert table["hours_change"][0] < 0 < table["rerouted_hours_change"][0]
    assert table["verdict"][0] == "saves only on fixed routes"
    assert "but none with re-routing" in str(found.notes[-1])


def test_polygons_that_overlap_are_one_area_to_charge(mcm, file):
    def charged(*polygons):
        flags = ["--selected-area", file("area", polygons), "--charge", 2, "--value-of-time", 10]
        return json.loads(
            mcm("compare", file("roads", grid()), "-o", "o.csv", "--json", *flags).out
        )

    whole = charged(box(100, 100, 500, 500))
    assert charged(box(100, 100, 470, 500), box(150, 100, 500, 500)) == approx(whole)
    assert charged(box(100, 100, 500, 500), box(150, 150, 250, 250)) == approx(whole)


def test_a_one_way_street_runs_in_the_direction_of_travel(mcm, file, tmp_path):
    def hotspots(*flags):
        roads = file("roads", [*grid(), street((0, 200), (-90, 200)), street((0, 0), (0, -90))])
        mcm("compare", roads, "-o", "o.csv", "--trips", 9000, *ROW, *flags)
        return (tmp_path / "o.csv").read_text("utf-8")

    westward = hotspots("--new-direction", "forward", "--travel", "west")
    assert westward == hotspots("--new-direction", "backward")
    assert westward != hotspots("--new-direction", "forward")


def test_an_edited_layer_moves_with_its_scenario_and_is_never_replaced(mcm, file, tmp_path):
    links = "from,to,seconds\nA,B,60\nB,C,60\nC,A,60\nA,C,{}\n"
    file("links.csv", links.format(100))
    (tmp_path / "first").mkdir()
    file("first/edited.csv", links.format(50))
    mcm("scenario", "links.csv", "--scenario-roads", "first/edited.csv", "-o", "first/plan.json")
    (tmp_path / "first").rename(tmp_path / "moved")
    command = ["compare", "links.csv", "--capacity", 900, "--scenarios", "moved/plan.json"]
    assert json.loads(mcm(*command, "-o", "o.csv", "--json").out)["running_change"] < 0
    mcm(*command, "-o", "moved/edited.csv", status=2)
    assert (tmp_path / "moved/edited.csv").read_text("utf-8") == links.format(50)


def test_a_road_that_the_scenario_closed_is_not_said_to_have_gone(today):
    with pytest.raises(InputError, match="Another change of the scenario has closed"):
        studies.compare(today, Scenario().close("Lane").set_speed("Lane", 20))
