"""The public names, the zip and the wheel."""

import configparser
import doctest
import importlib
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from build_zip import ROOT, build_zip
from write_reference import PAGE, reference

import mcm
from mcm.catalogue import JOBS


def test_the_public_names():
    names = "ConvergenceError Demand InputError Model Network Scenario Settings Solution"
    assert mcm.__all__ == [*names.split(), "read_capacities", "read_roads", "studies"]
    studies = "Findings catchment compare cordon fit periods simulate spillback sweep upgrades"
    assert mcm.studies.__all__ == studies.split()
    assert all(getattr(mcm, name).__doc__ for name in mcm.__all__)


def test_field_names_fit_a_shapefile():
    layers = [layer for job in JOBS for layer in job.layers if layer.geometry != "None"]
    assert max(len(x.key) for layer in layers for x in (*layer.fields, *layer.optional)) <= 10


def test_the_zip_holds_the_plugin_and_nothing_else(tmp_path):
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        paths = [name.split("/") for name in archive.namelist()]
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("congestion_hotspots/metadata.txt").decode())
    assert {path[0] for path in paths} == {"congestion_hotspots"}
    expected = "LICENSE README.md __init__.py mcm metadata.txt plugin.py resources ui"
    assert sorted({path[1] for path in paths}) == expected.split()
    assert not any("__pycache__" in path for path in paths)
    assert dict(metadata["general"])["version"] == mcm.__version__


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_installs_by_pip_and_runs_elsewhere(tmp_path, town, route):
    def run(*command, cwd=tmp_path, **options):
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    source = tmp_path / "source"
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "demo", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, source, ignore=unwanted)
    pip = [sys.executable, "-m", "pip"]
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "-w", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
            run(*git, *step, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", "--no-deps", "--target", "site", package)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    for command in ([tmp_path / "site/bin/mcm"], [sys.executable, "-m", "mcm"]):
        output = run(*command, "hotspots", town, "-o", "out.gpkg", "--json", env=environment)
        assert json.loads(output)["stuck"] == pytest.approx(10)


def test_the_reference_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == reference(), "run tools/write_reference.py"


def test_the_manuals_examples_run(tmp_path, town, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(town, "town.geojson")
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    examples = [x for x in re.findall(r"```python\n(.*?)```", pages, re.S) if "osmnx" not in x]
    assert len(examples) == 2
    for example in examples:
        exec(example, {})
        assert capsys.readouterr().out


def test_the_docstrings_examples_run():
    names = [found.name for found in pkgutil.walk_packages(mcm.__path__, "mcm.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 20
    assert not any(result.failed for result in results)
