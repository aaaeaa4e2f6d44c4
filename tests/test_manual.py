"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pyogrio
import pytest
from build_zip import ROOT
from model_files import save_gmns
from plans import grid, save
from write_reference import PAGE, reference

from mcm import Model, read_roads

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


DEVELOPING = ROOT / "docs" / "developing.md"
USERS_PAGES = [page for page in PAGES if page != DEVELOPING]


def blocks(language, pages=USERS_PAGES):
    fenced = re.compile(rf"```{language}\n(.*?)```", re.S)
    return [block for page in pages for block in fenced.findall(page.read_text("utf-8"))]


COMMANDS = re.findall(r"(?:^|&& )(mcm .*)", "".join(blocks("sh")).replace("\\\n", ""), re.M)
# The sample town stands in for every city, with its own streets in place of theirs.
STAND_INS = {
    r"\w+\.osm\.pbf|roads\.gpkg": "town.geojson",
    "Ernst-Walz-Brücke": "North Road",
    "Piazzale Loreto / Corso Buenos Aires": "Market Avenue / Upper Ash Street",
    " --scheduler ADDRESS": "",
}
# An example may read what an earlier one wrote. This is how the command that writes it begins.
WRITTEN_BY = {"fit.gpkg": "mcm fit ", "result.gpkg": "mcm hotspots city.osm.pbf -o result"}


def arguments_of(line):
    for pattern, stand_in in STAND_INS.items():
        line = re.sub(pattern, stand_in, line)
    _program, *arguments = shlex.split(line, comments=True)
    return arguments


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
    fields = {"Flow": "B", "Posted": 25, "Rank": 2}
    streets = save(folder / "streets.geojson", [{**line, "properties": fields} for line in grid()])
    meta, _, shapes, columns = pyogrio.raw.read(streets)
    kind = {"geometry_type": "LineString", "crs": meta["crs"]}
    pyogrio.raw.write(str(folder / "streets.gpkg"), shapes, columns, meta["fields"], **kind)
    save_gmns(folder)
    (folder / "day.csv").write_text("o,d,am,pm\n1,2,900,100\n2,1,50,800\n")
    (folder / "profile.csv").write_text("time,demand\n8,3\n9,2\n")
    (folder / "cordon.csv").write_text("gate,time,in,out\n1,8,2000,500\n")
    network = read_roads(town)
    flows = Model(network).solve().links["flow"]
    vertices = network.shapes.vertex_degrees
    first = network.shapes.vertex_start[:-1]
    middles = (vertices[first] + vertices[first + 1]) / 2
    table = np.c_[middles, 20 * flows][::9]
    np.savetxt(folder / "counts.csv", table, "%.7f", ",", header="lon,lat,aadt", comments="")
    table = np.c_[network.shapes.degrees, np.arange(len(network.ids)) + 1][::9]
    for name, heading in (("speeds", "speed"), ("junction_counts", "pm_peak")):
        header = f"lon,lat,{heading}"
        np.savetxt(folder / f"{name}.csv", table, "%.7f", ",", header=header, comments="")
    return folder


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_of_the_manual(mcm, files, line, monkeypatch):
    monkeypatch.chdir(files)
    arguments = arguments_of(line)
    for name, beginning in WRITTEN_BY.items():
        if name in arguments and not line.startswith("mcm fit") and not (files / name).exists():
            earlier = next(command for command in COMMANDS if command.startswith(beginning))
            mcm(*arguments_of(earlier))
    assert mcm(*arguments).out
    assert (files / arguments[arguments.index("-o") + 1]).exists()


@pytest.mark.parametrize(
    "example",
    [code for code in blocks("python") if "osmnx" not in code],
    ids=lambda code: str(len(code)),
)
def test_a_program_of_the_manual(files, example, monkeypatch, capsys):
    monkeypatch.chdir(files)
    exec(example, {})
    assert capsys.readouterr().out


def test_the_developers_study_is_one_folder_and_one_line(tmp_path, town):
    library = shutil.copytree(ROOT / "mcm", tmp_path / "mcm")
    folder = library / "jobs" / "busy"
    folder.mkdir()
    job, study, _ = blocks("python", [DEVELOPING])
    for name, code in {"__init__.py": "", "job.py": job, "study.py": study}.items():
        (folder / name).write_text(code, "utf-8")
    catalogue = library / "run" / "catalogue.py"
    listed = catalogue.read_text("utf-8").replace('"simulate",', '"simulate", "busy",')
    catalogue.write_text(listed, "utf-8")

    def busy_count(*arguments):
        command = [sys.executable, "-m", "mcm", "busy", *arguments, "--json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        return json.loads(done.stdout)["busy_count"]

    expected = (Model(read_roads(town)).solve().junctions["vc"] >= 0.6).sum()
    assert busy_count(town, "-o", "busy.gpkg", "--least-vc", "0.6") == expected
    assert busy_count("--settings", "busy.gpkg", "-o", "again.csv") == expected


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
