"""The report, as a browser reads it."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from plans import grid, save

from mcm import Demand, Model, Network, read_roads

NAME = "<img src=x onerror=alert(1)> & {{ 7 * 7 }}"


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
        "top hotspots",
        "next to choke",
        "distribution",
        "trip balance",
        "Data quality",
        "Limits",
    ):
        assert part in page.text
    assert not page.tags & {"img", "script", "link", "iframe"}
    assert not page.attributes & {"src", "href", "onerror"}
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
    assert ("There is none at this demand." in page.texts) == (multiple < 1)
    assert page.after("Routing") == routing


def test_the_next_to_choke_by_hand(tmp_path):
    network = Network.from_links("AB", "BC", [60, 60])
    model = Model(network, demand=Demand.table("A", "C", [1000]), capacity=[1234, 800, 900])
    model.solve().write(tmp_path / "r.html")
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert (page.after("B"), page.after("A")) == ("200", "23.4")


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
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "r.pdf").read_bytes())) <= 6
