"""The zip, installed into a clean profile and run by qgis_process."""

import json

import pytest
from qgis_profile import Profile


def results_of(profile, *parameters):
    done = profile.process("--json", "run", "mcm:hotspots", "--", *parameters)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["results"]


def test_with_settings_and_a_file(profile, town, tmp_path):
    output = tmp_path / "out.gpkg"
    settings = ["EXTRA_TIME=50", "CAPACITY=900", "ROUTING=fastest", "PERIOD=30"]
    results = results_of(profile, f"INPUT={town}", f"HOTSPOTS={output}", *settings)
    assert results["EXTRA_TIME"] == pytest.approx(50)
    assert b"graduatedSymbol" in output.read_bytes()


def test_a_real_city_with_input_alone(profile, shared):
    results = results_of(profile, f"INPUT={shared / 'cities' / 'zheleznogorsk.osm.pbf'}")
    assert results["JUNCTION_COUNT"] == pytest.approx(761, rel=0.05)  # OSMnx's count.
    assert results["STUCK"] == pytest.approx(10)


def test_without_scipy_the_plugin_loads_and_explains(town, tmp_path):
    profile = Profile(tmp_path)
    profile.install()
    broken = tmp_path / "profiles/default/python/scipy.py"
    broken.write_text("raise ImportError('No module named scipy')")
    done = profile.process("run", "mcm:hotspots", "--", f"INPUT={town}")
    assert done.returncode == 1
    assert "The Python package scipy is missing" in done.stderr
