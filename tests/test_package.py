"""The public names and the wheel."""

import doctest
import importlib
import inspect
import json
import os
import pkgutil
import shutil
import subprocess
import sys

import pytest
from build_zip import ROOT

import mcm
from mcm.run.catalogue import JOBS


def test_the_public_names():
    names = "ConvergenceError Demand InputError Model Network Scenario Settings Solution"
    assert mcm.__all__ == [*names.split(), "read_capacities", "read_roads", "studies"]
    studies = "catchment compare cordon export fit periods simulate spillback sweep upgrades"
    assert mcm.studies.__all__ == ["Findings", *studies.split(), "validate"]
    assert all(getattr(mcm, name).__doc__ for name in mcm.__all__)


def test_field_names_fit_a_shapefile():
    layers = [layer for job in JOBS for layer in job.layers if layer.geometry != "None"]
    assert max(len(x.key) for layer in layers for x in (*layer.fields, *layer.optional)) <= 10


@pytest.mark.long
@pytest.mark.parametrize("route", ["wheel", pytest.param("git", marks=pytest.mark.long)])
def test_it_installs_by_pip_and_runs_elsewhere(tmp_path, town, route):
    def run(*command, cwd=tmp_path, **options):
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    if route == "git" and not shutil.which("git"):
        pytest.skip("git is absent")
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
        output = run(
            *command,
            "hotspots",
            town,
            "-o",
            "out.gpkg",
            "--json",
            "--report",
            "r.html",
            env=environment,
        )
        assert json.loads(output)["stuck"] == pytest.approx(10)


def test_the_docstrings_examples_run():
    names = [found.name for found in pkgutil.walk_packages(mcm.__path__, "mcm.")]
    modules = [importlib.import_module(name) for name in names]
    # doctest looks at every source file for each docstring, which takes minutes under Wine.
    with_examples = [module for module in modules if ">>>" in inspect.getsource(module)]
    results = [doctest.testmod(module) for module in with_examples]
    assert sum(result.attempted for result in results) > 20
    assert not any(result.failed for result in results)
