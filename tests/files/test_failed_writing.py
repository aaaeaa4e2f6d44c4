"""Whichever step of writing fails, the earlier outputs stay whole and nothing is left behind."""

import errno
import itertools
import os
import shutil
import sys
from pathlib import Path

import pytest
from disks import contents, files_limited_to, sql
from plans import block, save

import mcm as library
from mcm.cli.main import main
from mcm.files.geopackage.database import Database
from mcm.files.writing import writing

STEPS = [
    (Path, "mkdir"),
    (Path, "write_bytes"),
    (Path, "replace"),
    (os, "fsync"),
    (shutil, "copy2"),
    (Database, "insert"),
]
COMMANDS = {
    "layers and a chart": "sweep ROADS -o out.gpkg --chart chart.svg",
    "a table with its settings": "hotspots ROADS -o out.csv",
    "a network": "network ROADS -o .",
    "cities": "cities ROADS -o .",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("first", "second", "out"):
        (tmp_path / name).mkdir()
    save(tmp_path / "first" / "roads.geojson", block())
    save(tmp_path / "second" / "roads.geojson", block(name="High Street", maxspeed="20", lanes="4"))
    monkeypatch.chdir(tmp_path / "out")
    return tmp_path / "out"


def run(command, roads):
    return main(command.replace("ROADS", f"../{roads}/roads.geojson").split())


def fail_at(monkeypatch, failing_call, error):
    """Make one call among all the steps raise an error. Give the list of calls."""
    calls = []

    def counted(step):
        def call(*arguments, **options):
            calls.append(step)
            if len(calls) == failing_call:
                raise error
            return step(*arguments, **options)

        return call

    for owner, name in STEPS:
        if isinstance(error, KeyboardInterrupt) or owner is not Database:
            monkeypatch.setattr(owner, name, counted(getattr(owner, name)))
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [True, pytest.param(False, marks=pytest.mark.long)])
@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 2, "Free some space"),
        (KeyboardInterrupt(), 130, "Cancelled"),
    ],
)
def test_each_step_fails_in_turn(folder, capsys, command, earlier, error, status, words):
    if earlier:
        assert run(command, "first") == 0
    before = contents(folder)
    for failing_call in itertools.count(1):
        with pytest.MonkeyPatch.context() as monkeypatch:
            calls = fail_at(monkeypatch, failing_call, error)
            found = run(command, "second")
        if found == 0:
            break
        assert found == status
        assert words in capsys.readouterr().err
        assert contents(folder) == before, calls[failing_call - 1]
    assert failing_call > len(calls) > 5
    assert contents(folder) != before


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.gpkg", "out.csv"])
def test_a_disk_that_fills_at_any_point(town, tmp_path, name):
    model = library.Model(library.read_roads(town))
    path = tmp_path / name
    model.solve(stuck=5).write(path)
    solution = model.solve(stuck=30)
    before = contents(tmp_path)
    size = path.stat().st_size
    for limit in range(0, size - 8192, size // 12):
        with files_limited_to(limit), pytest.raises(library.InputError, match="cannot be written"):
            solution.write(path)
        assert contents(tmp_path) == before, limit


def test_a_large_geopackage_that_cannot_grow(build, tmp_path):
    solution = library.Model(build(block())).solve()
    path = tmp_path / "out.gpkg"
    solution.write(path)
    sql(path, "CREATE TABLE mine AS SELECT zeroblob(2000000) AS kept")
    solution.write(path)  # Some of its pages now lie beyond the limit.
    sql(path, "VACUUM")
    before = contents(tmp_path)
    with files_limited_to(1_000_000), pytest.raises(library.InputError, match="cannot be written"):
        solution.write(path)
    assert contents(tmp_path) == before


def test_a_text_that_does_not_read_back(tmp_path, monkeypatch):
    write_bytes = Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", lambda path, data: write_bytes(path, data[:-1]))
    with pytest.raises(library.InputError, match="does not read back"), writing() as drafts:
        drafts.text(tmp_path / "out.csv", "a,b")
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    "damage", ["DELETE FROM links WHERE fid = 3", "DROP TABLE rtree_links_geom"]
)
def test_a_layer_that_does_not_read_back(build, tmp_path, damage):
    solution = library.Model(build(block())).solve()
    path = tmp_path / "out.gpkg"

    def write_and_damage():
        with writing() as drafts:
            solution.draft(drafts, path)
            sql(drafts.geopackage(path).file, damage)

    with pytest.raises(library.InputError, match="does not read back"):
        write_and_damage()
    assert not path.exists()


def test_a_folder_that_denies_access_is_tried_once(mcm, town, monkeypatch):
    tries = []

    def deny(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", deny)
    monkeypatch.setattr(Path, "mkdir", deny)
    assert "you may write to it" in mcm("hotspots", town, "-o", "out.gpkg", status=2).err
    assert len(tries) == 1


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows holds on to an open file")
@pytest.mark.parametrize("opened_late", [False, True])
def test_a_shapefile_that_is_open_keeps_all_its_parts(tmp_path, opened_late):
    for suffix in (".shp", ".shx", ".dbf", ".prj"):
        (tmp_path / f"out{suffix}").write_text("earlier")
    before = contents(tmp_path)
    held = [] if opened_late else [(tmp_path / "out.shx").open()]

    def write():
        with writing() as drafts:
            draft = drafts.file(tmp_path / "out.shp")
            for suffix in (".shp", ".shx", ".dbf"):
                draft.with_suffix(suffix).write_text("later")
            held.append((tmp_path / "out.shx").open())

    with pytest.raises(library.InputError, match="open in another program"):
        write()
    for file in held:
        file.close()
    assert contents(tmp_path) == before
