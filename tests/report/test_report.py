"""The report, as a browser reads it."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from itertools import combinations

import networkx
import pytest
from plans import box, grid, point, save, street
from shapely import affinity
from shapely.geometry import box as rectangle

from mcm import Demand, Model, Network, Scenario, Settings, read_capacities, read_roads

NAME = "<img src=x onerror=alert(1)> & {{ 7 * 7 }}"
OSM_CREDIT = "© OpenStreetMap contributors"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = set()
        self.attributes = set()
        self.texts = []
        self.feed(text)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        if data.strip():
            self.texts.append(data.strip())

    def after(self, label):
        return self.texts[self.texts.index(label) + 1]


@pytest.fixture
def page_of(tmp_path):
    def page_of(model, **level):
        model.solve(**level).write(tmp_path / "r.html")
        return Page((tmp_path / "r.html").read_text("utf-8"))

    return page_of


def settings_in(text):
    """Give each setting's value by its label, with a star if it is in bold."""
    rows = re.findall(r"<div><span>(.*?)</span><(b|span)[^>]*>(.*?)</", text)
    return {label: value + "*" * (tag == "b") for label, tag, value in rows}


@pytest.fixture
def report(mcm, tmp_path):
    roads = grid()
    for road in roads[:4]:
        road["properties"]["name"] = NAME
    flags = ["--report", "r.html", "--trips", 4000, "--capacity", 700, "--runs", 2]
    mcm("hotspots", save(tmp_path / "a&b.geojson", roads), "-o", "out.gpkg", *flags)
    return tmp_path / "r.html"


def test_it_has_every_part_and_needs_no_other_file(report):
    page = Page(report.read_text("utf-8"))
    for part in (
        "The worst sites",
        "Best measure",
        "Corrections to the data",
        "next to choke",
        "distribution",
        "trip balance",
        "Data quality",
        "Limits",
    ):
        assert part in page.text
    assert not page.tags & {"img", "script", "link", "iframe"}
    assert not page.attributes & {"src", "onerror"}
    html = report.read_text("utf-8")
    assert all(f'id="{link[1:]}"' in html for link in re.findall(r'href="(.*?)"', html))
    assert any(text.startswith(NAME) for text in page.texts)
    assert "Congestion hotspots: a&b.geojson" in page.texts
    assert (page.after("Junction capacity"), page.after("Seed")) == ("700 veh/h", "0")
    parts = (int(page.after(x).replace(",", "")) for x in ("Completed", "Stuck in a queue"))
    assert sum(parts) == 4000


@pytest.mark.parametrize("routing", ["fastest", "reroute", "local"])
@pytest.mark.parametrize("multiple", [0.3, 1.5])
def test_any_solution_has_a_report(tmp_path, routing, multiple):
    network = read_roads(save(tmp_path / "r.geojson", grid()))
    Model(network, routing=routing).solve(onset_multiple=multiple).write(tmp_path / "r.html")
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert ("There is no hotspot at this demand." in page.texts) == (multiple < 1)
    assert page.after("Routing") == routing


def test_the_title_is_the_users_and_stays_text(mcm, file, tmp_path):
    roads = file("r", grid())
    mcm("hotspots", roads, "-o", "o.gpkg", "--report", "r.html", "--report-title", NAME)
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert page.texts.count(NAME) == 2  # In the window's bar too.
    assert "img" not in page.tags


def test_corrections_are_listed_once_and_flagged_in_the_summary(mcm, file, tmp_path):
    roads = file("r", grid())
    Scenario().set_capacity(333, junctions="Column 200 / Row 200").save("c.json", read_roads(roads))
    mcm("hotspots", roads, "-o", "o.gpkg", "--report", "r.html", "--corrections", "c.json")
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert page.text.count("333 veh/h at 1 junction") == 1
    assert "The figures include 1 correction to the data" in page.texts
    assert "333 veh/h, as given" in page.text


def test_a_place_is_named_on_the_maps_with_no_name_over_another(town, tmp_path):
    Model(read_roads(town)).solve().write(tmp_path / "r.html")
    first_map = (tmp_path / "r.html").read_text("utf-8").partition("</figure>")[0]
    labels = re.findall(r'translate\((\S+) (\S+)\) rotate\((.*?)\)" y="[^>]*>(.*?)<', first_map)
    boxes = [
        affinity.rotate(rectangle(x - 3.5 * len(name), y - 6, x + 3.5 * len(name), y + 6), angle)
        for *place, name in labels
        for x, y, angle in [map(float, place)]
    ]
    assert len(boxes) >= 5
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))


def test_the_next_to_choke_by_hand(tmp_path):
    network = Network.from_links("AB", "BC", [60, 60])
    model = Model(network, demand=Demand.table("A", "C", [1000]), capacity=[1234, 800, 900])
    model.solve().write(tmp_path / "r.html")
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert "200 veh/h more capacity" in page.texts
    assert "≈100.0" in page.texts  # A queue that grows to 200 in an hour holds 100 on average.
    del page.texts[: page.texts.index("The junctions next to choke")]
    assert page.after("A") == "23.4"


@pytest.mark.parametrize(
    ("demand", "flags"),
    [
        (lambda: Demand.streets(decay=3), "--demand streets --decay 3"),
        (
            lambda: Demand.places("z.geojson", origin_field="n", trip_rate=2, reach=90),
            "--origins z.geojson --origin-field n --trip-rate 2 --reach 90",
        ),
        (
            lambda: Demand.places("z.geojson", "z.geojson", destination_field="n"),
            "--origins z.geojson --destinations z.geojson --destination-field n",
        ),
        (
            lambda: Demand.zones("z.geojson", "od.csv", zone_field="n"),
            "--zones z.geojson --trip-table od.csv --zone-field n",
        ),
        (lambda: Demand.uniform().with_through_traffic(20), "--through 20"),
    ],
)
def test_the_library_lists_the_settings_that_the_command_does(mcm, file, tmp_path, demand, flags):
    exits = [((-100, 430), (-900, 430)), ((700, 430), (1600, 430))]
    file("r", [*grid(), *(street(*ends, highway="primary") for ends in exits)])
    file("z", [box(-150, -50, 300, 800, n=3), box(300, -50, 800, 800, n=1)])
    file("a", [box(-50, -50, 500, 500)])
    file("p", [point(200, 200, most=500)])
    file("od.csv", "origin,destination,trips\n3,1,900\n")
    flags += " --snap 2 --area a.geojson --capacity-points p.geojson --capacity-field most"
    flags += " --stuck 5 --report command.html"
    mcm("hotspots", "r.geojson", "-o", "o.csv", *flags.split())

    never_used = {"trips": 7, "capacity": 7, "decay": 7, "through": 7, "zones": "none.shp"}
    network = read_roads("r.geojson", settings=Settings(snap=2, **never_used), area="a.geojson")
    capacity = read_capacities("p.geojson", network, field="most")
    Model(network, demand=demand(), capacity=capacity).solve(stuck=5).write("library.html")

    listed = settings_in((tmp_path / "library.html").read_text("utf-8"))
    assert listed == settings_in((tmp_path / "command.html").read_text("utf-8"))
    assert (listed["Study area"], listed["Snapping distance"]) == ("a.geojson*", "2 m*")


def test_arrays_are_told_in_words_and_a_table_has_no_road_settings(page_of):
    network = Network.from_links("AB", "BC", [60, 60])
    page = page_of(Model(network, demand=Demand.table("A", "C", [1000]), capacity={"B": 800}))
    assert "The demand is trips from the given table (as given)." in page.texts
    assert page.after("Junction capacity") == "the given capacities"
    assert page.after("Trips with no data") == page.after("Lowest road class") == "not used"


def test_a_setting_that_the_command_ignored_is_not_listed(mcm, file, tmp_path):
    links = file("l.csv", "from,to,seconds\nA,B,60\n")
    junctions = file("j.csv", "id,generation,capacity\nA,1000,2000\nB,0,\n")
    mcm("solve", links, junctions, *"-o o.csv --report r.html --snap 5 --capacity 800".split())
    listed = settings_in((tmp_path / "r.html").read_text("utf-8"))
    assert listed["Snapping distance"] == "not used"
    assert listed["Junction capacity"] == "the given capacities, or else 800 veh/h*"


def test_one_capacity_for_all_leaves_those_by_class_unused(build, page_of):
    page = page_of(Model(build(grid(), class_capacity="residential=450"), capacity=700))
    assert page.after("Lane capacity by class") == "not used"


@pytest.mark.parametrize(
    ("fields", "is_from_osm"),
    [
        ({}, True),
        ({"credit": NAME}, False),
        ({"credit": "Mine", "osm_id": 7}, True),
        ({"highway": None, "osm_id": 7}, True),
        ({"highway": None, "osm_id": None}, False),
        ({"highway": None, "fclass": "primary", "code": 5113}, True),
        ({"highway": None, "mtfcc": "S1400"}, False),
    ],
)
def test_the_credit_follows_the_fields(file, page_of, fields, is_from_osm):
    page = page_of(Model(read_roads(file("not OpenStreetMap", grid(**fields)))))
    assert page.text.count(OSM_CREDIT) == (12 if is_from_osm else 0)  # On each map, and at the end.
    assert ("openstreetmap.org/copyright" in page.text) == is_from_osm
    assert "img" not in page.tags


def test_the_sample_town_is_not_credited_to_openstreetmap(town, page_of):
    assert OSM_CREDIT not in page_of(Model(read_roads(town))).text


@pytest.mark.parametrize("attributes", [{}, {"osmid": 7}])
def test_a_graph_from_osmnx_is_credited(page_of, attributes):
    graph = networkx.Graph()
    graph.add_edges_from(["AB", "BC"], seconds=60, **attributes)
    page = page_of(Model(Network.from_networkx(graph)))
    assert (OSM_CREDIT in page.text) == bool(attributes)


@pytest.mark.parametrize(
    ("name", "is_from_osm"),  # As their publishers say.
    [
        ("geofabrik_valletta.shp", True),
        ("osmnx_brussels.gpkg", True),
        ("overture_boulder.geojson", True),
        ("aequilibrae_nauru.gpkg", True),
        ("centerlines_cambridge.gpkg", False),
        ("os_open_roads_edinburgh.gpkg", False),
        ("tiger_tallahassee.shp", False),
    ],
)
@pytest.mark.slow
def test_real_layers_are_credited(shared, name, is_from_osm):
    assert (OSM_CREDIT in read_roads(shared / "schemas" / name).credit) == is_from_osm


@pytest.mark.slow
def test_chromium_shows_names_as_text_and_prints_it(report, tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    if os.geteuid() == 0:
        flags += " no-sandbox"
    command = [chromium, *(f"--{x}" for x in flags.split()), f"--user-data-dir={tmp_path / 'c'}"]

    def browse(action):
        return subprocess.run(
            [*command, action, report.as_uri()], capture_output=True, text=True, timeout=90
        )

    page = Page(browse("--dump-dom").stdout)
    assert "img" not in page.tags
    assert any(text.startswith(NAME) for text in page.texts)
    browse(f"--print-to-pdf={tmp_path / 'r.pdf'}")
    # The summary and ten sites take one each, and the rest two or three.
    assert 13 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "r.pdf").read_bytes())) <= 14


def test_the_summary_says_if_the_trips_have_been_raised(page_of, build):
    model = Model(build(grid()))
    raised = "All figures are for 50% more trips than today's."
    assert raised in page_of(model, growth=50).texts
    assert not any(text.startswith("All figures are for") for text in page_of(model).texts)
