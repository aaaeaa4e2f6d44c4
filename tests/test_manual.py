"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import numpy as np
import pyogrio
import pytest
from build_zip import ROOT
from plans import grid, save
from write_reference import PAGE, reference

from mcm import Model, read_roads

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        x
        for page in PAGES
        for x in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
    ]


COMMANDS = re.findall(r"(?:^|&& )(mcm .*)", "".join(blocks("sh")).replace("\\\n", ""), re.M)
# The sample town stands in for every city, with its own streets in place of theirs.
STAND_INS = {
    r"\w+\.osm\.pbf|roads\.gpkg": "town.geojson",
    "Ernst-Walz-Brücke": "North Road",
    "Piazzale Loreto / Corso Buenos Aires": "Market Avenue / Upper Ash Street",
    " --scheduler ADDRESS": "",
}


@pytest.fixture(scope="module")
def files(tmp_path_factory, town):
    """Every file that an example reads."""
    folder = tmp_path_factory.mktemp("manual")
    shutil.copy(town, folder / "town.geojson")
    ring = [
        [-20.005, -0.005],
        [-19.995, -0.005],
        [-19.995, 0.005],
        [-20.005, 0.005],
        [-20.005, -0.005],
    ]
    area = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    save(folder / "area.geojson", [area])
    gate = {"type": "Point", "coordinates": [-20, 0.007]}
    save(folder / "gates.geojson", [{**area, "properties": {"gate": 1}, "geometry": gate}])
    own = {"Flow": "B", "Posted": 25, "Rank": 2}
    streets = save(folder / "streets.geojson", [{**x, "properties": own} for x in grid()])
    meta, _, shapes, columns = pyogrio.raw.read(streets)
    kind = {"geometry_type": "LineString", "crs": meta["crs"]}
    pyogrio.raw.write(str(folder / "streets.gpkg"), shapes, columns, meta["fields"], **kind)
    (folder / "profile.csv").write_text("time,demand\n8,3\n9,2\n")
    (folder / "cordon.csv").write_text("gate,time,in,out\n1,8,2000,500\n")
    network = read_roads(town)
    flows, roads = Model(network).solve().links["flow"], network.shapes
    middles = (
        roads.vertex_degrees[roads.vertex_start[:-1]]
        + roads.vertex_degrees[roads.vertex_start[:-1] + 1]
    ) / 2
    table = np.c_[middles, 20 * flows][::9]
    np.savetxt(folder / "counts.csv", table, "%.7f", ",", header="lon,lat,aadt", comments="")
    return folder


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_of_the_manual(mcm, files, line, monkeypatch):
    monkeypatch.chdir(files)
    for old, new in STAND_INS.items():
        line = re.sub(old, new, line)
    words = shlex.split(line, comments=True)[1:]
    # An example may read what an earlier one on its page wrote.
    for name, maker in (
        ("fit.gpkg", "mcm fit "),
        ("result.gpkg", "mcm hotspots city.osm.pbf -o result"),
    ):
        if name in words and not line.startswith("mcm fit") and not (files / name).exists():
            first = next(x for x in COMMANDS if x.startswith(maker))
            mcm(
                *shlex.split(re.sub(next(iter(STAND_INS)), "town.geojson", first), comments=True)[
                    1:
                ]
            )
    assert mcm(*words).out
    assert (files / words[words.index("-o") + 1]).exists()


@pytest.mark.parametrize(
    "example", [x for x in blocks("python") if "osmnx" not in x], ids=lambda x: str(len(x))
)
def test_a_program_of_the_manual(files, example, monkeypatch, capsys):
    monkeypatch.chdir(files)
    exec(example, {})
    assert capsys.readouterr().out


def test_the_reference_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == reference(), "run tools/write_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in titles}
