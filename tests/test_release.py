"""The zip, against the rules of QGIS's plugin repository and against Qt 6."""

import configparser
import json
import subprocess
import sys
import zipfile

import pytest
from build_zip import build_zip
from write_translation import texts

import mcm


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    path = build_zip(folder)
    assert path.stat().st_size < 25e6
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder / "plugins")
    (only,) = (folder / "plugins").iterdir()
    return only


def test_the_zip_holds_the_plugin_and_nothing_else(plugin):
    expected = "LICENSE README.md __init__.py mcm metadata.txt plugin.py resources ui"
    assert plugin.name == "congestion_hotspots"
    assert sorted(path.name for path in plugin.iterdir()) == expected.split()
    kinds = {path.suffix for path in plugin.rglob("*") if path.is_file()}
    assert kinds == {"", ".html", ".md", ".py", ".svg", ".txt"}


def test_the_metadata(plugin):
    parser = configparser.ConfigParser()
    parser.read(plugin / "metadata.txt", encoding="utf-8")
    metadata = dict(parser["general"])  # This refuses a bare %, as the repository does.
    assert all(metadata[key] for key in ("name", "description", "about", "author"))
    assert (metadata["qgisminimumversion"], metadata["qgismaximumversion"]) == ("3.22", "4.99")
    assert metadata["version"] == mcm.__version__
    assert (plugin / metadata["icon"]).is_file()


def scan(plugin, module, *arguments):
    pytest.importorskip(module)
    command = [sys.executable, "-m", module, *arguments]
    return json.loads(subprocess.run(command, cwd=plugin, capture_output=True, text=True).stdout)


@pytest.mark.long
def test_bandit_finds_nothing(plugin):
    report = scan(plugin, "bandit", "-q", "-r", ".", "-f", "json", "--ignore-nosec")
    assert report["metrics"]["_totals"]["loc"] > 5000
    assert [(x["filename"], x["issue_text"]) for x in report["results"]] == []


@pytest.mark.long
def test_no_secret_is_found(plugin):
    assert scan(plugin, "detect_secrets", "scan", "--all-files", "--no-verify")["results"] == {}


def test_every_qt_name_is_in_qt_6():
    pytest.importorskip("PyQt6")
    from check_qt6 import faults, main

    old = "from qgis.PyQt.QtCore import Qt, QRegExp\n"
    old += "Qt.AlignLeft, Qt.AlignmentFlag.AlignTop, x.exec_()"
    assert len(list(faults(old))) == 3
    assert main() == []


def test_the_texts_to_translate_include_labels_buttons_and_messages():
    wanted = {"Share of trips stuck", "R&un", "veh/h", "There is no file {path}.", "Catchment"}
    wanted |= {"reroute", "forward", "mph", "min"}  # Choices and units, wherever they are declared.
    assert wanted <= set(texts())
