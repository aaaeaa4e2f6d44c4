"""What the command prints fits any code page, as a pipe or a file has on Windows."""

import io
import json
import shutil
import sys

import pytest

from mcm.cli.main import main
from mcm.run.catalogue import JOBS

COMMANDS = [*(job.command for job in JOBS), "solve", "cities"]


@pytest.fixture
def piped(monkeypatch, tmp_path):
    """Run the command with both streams in an encoding. Give its status and what it printed."""
    monkeypatch.chdir(tmp_path)

    def piped(encoding, *arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            try:
                status = main(arguments)
            except SystemExit as leaving:
                status = leaving.code
        out, err = (stream.buffer.getvalue().decode(encoding) for stream in streams)
        return status, out, err

    return piped


@pytest.mark.parametrize("command", COMMANDS)
def test_help_needs_only_ascii(piped, command):
    status, out, _ = piped("ascii", command, "--help")
    assert status == 0
    assert "--output" in out


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", r"\u041e\u0448"), ("cp1251", "Ош"), ("utf-8", "Ош")]
)
def test_a_name_is_escaped_only_if_the_code_page_lacks_it(piped, town, encoding, name):
    shutil.copy(town, "Ош.geojson")
    status, out, err = piped(encoding, "cities", "Ош.geojson", "-o", "cities")
    assert status == 0
    assert f"| {name} |" in out
    assert f"{name}: " in err


def test_json_keeps_every_letter(piped, town):
    shutil.copy(town, "Ош.geojson")
    _, out, _ = piped("cp1252", "cities", "Ош.geojson", "-o", "cities", "--json")
    assert list(json.loads(out)) == ["Ош"]


@pytest.mark.parametrize("arguments", [["Ош"], ["hotspots", "Ош.gpkg", "-o", "out.csv"]])
def test_an_error_names_its_cause(piped, arguments):
    status, _, err = piped("cp1252", *arguments)
    assert status == 2
    assert r"\u041e\u0448" in err
