"""The GeoPackage beside a QGIS project."""

import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
from fuzzing import fuzz
from hypothesis import given
from hypothesis import strategies as st

from mcm import InputError
from mcm.demand.fitted_source import name_for, name_in, source_in
from mcm.files.geopackage import database
from mcm.files.geopackage.project_file import NewLayer, adding_to, drop_unused, read_contents
from mcm.geometry.wkb import point_shapes


def add(path, tables=(), texts=None, owner="me", claimed_rows=1):
    with adding_to(path, owner, texts or {}) as draft:
        for table in tables:
            wkb = np.array(point_shapes(np.array([[8.0, 49.0]])), dtype=object)
            options = {"layer": table, "geometry_type": "Point", "crs": "EPSG:4326"}
            pyogrio.raw.write(str(draft.file), wkb, [np.array([7])], ["flow"], **options)
            draft.layers[table] = NewLayer(claimed_rows, "<qgis/>")


def layers_in(path):
    return {name for name, geometry in pyogrio.list_layers(path) if geometry}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study_congestion.gpkg"


def test_a_file_of_texts_alone_is_a_geopackage_that_takes_layers_later(path):
    add(path, texts={"run": "1", "gone": "2"})
    assert pyogrio.list_layers(path)[0][0] == "congestion_hotspots"
    add(path, ["first", "second"], {"run": "3"})
    assert read_contents(path) == ("me", {"run": "3"}, {"first", "second"})
    assert pyogrio.raw.read(path, layer="second", bbox=(7, 48, 9, 50))[3][0].tolist() == [7]

    drop_unused(path, ["SECOND"])
    assert layers_in(path) == read_contents(path).tables == {"second"}


def test_a_failure_changes_nothing_and_leaves_nothing(path):
    with pytest.raises(InputError, match="does not read back"):
        add(path, ["short"], claimed_rows=2)
    assert not list(path.parent.iterdir())

    add(path, ["first"], {"run": "1"})
    before = path.read_bytes()
    with pytest.raises(InputError, match="does not read back"):
        add(path, ["short"], {"run": "2"}, claimed_rows=2)
    with pytest.raises(InputError, match="belongs to another project"):
        add(path, owner="you")
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_file_that_is_open_elsewhere_is_changed_in_place_unless_it_is_locked(path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0.01)
    add(path, ["first"])
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("SELECT * FROM first").fetchall()
        add(path, ["second"])
        assert other.execute("SELECT flow FROM second").fetchall() == [(7,)]
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(InputError, match="another program is reading or changing it"):
            add(path, ["third"])
    assert layers_in(path) == {"first", "second"}


def test_a_damaged_file_is_read_or_explained(path):
    add(path, texts={"run": "ä" * 3000})
    whole = path.read_bytes()
    rng = np.random.default_rng(0)
    refusals = 0
    for _ in range(200):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(len(whole), size=40)] = rng.integers(256, size=40)
        path.write_bytes(damaged.tobytes())
        try:
            texts = read_contents(path).texts
        except InputError:
            refusals += 1
        else:
            assert all(isinstance(text, str) for text in texts.values())
    assert refusals


@fuzz
@given(st.text(), st.text("ab |=/\\."))
def test_a_fits_name_is_found_wherever_the_fit_lies(demand_json, folder):
    name = name_for(demand_json)
    assert name_in(source_in(f"{folder}.gpkg", name)) == name_in(f"{folder}/{name}") == name
    assert not name_in(f"{folder}/fit.json")
