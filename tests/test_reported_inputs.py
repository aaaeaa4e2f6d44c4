"""The inputs that users have reported, judged as the README of ../shared/inputs says."""

import json
import shutil

import pytest
from conftest import SHARED

from mcm.cli.main import main

LISTING = SHARED / "inputs/cases.json"
CASES = json.loads(LISTING.read_text("utf-8")) if LISTING.is_file() else []


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_an_input_is_read_rightly_or_its_fault_is_named(case, tmp_path, monkeypatch, capsys):
    shutil.copytree(LISTING.parent / case["name"], tmp_path / "case", copy_function=shutil.copyfile)
    (tmp_path / "case").chmod(0o700)
    monkeypatch.chdir(tmp_path / "case")

    def run(arguments):
        status = main([*arguments, "--json"])
        return status, capsys.readouterr()

    status, output = run(case["args"])
    if "expect" in case or "same_as" in case:
        expected = case.get("expect")
        if not expected:
            clean = json.loads(run(case["same_as"])[1].out)
            expected = {key: clean[key] for key in case["keys"]}
        found = {key: json.loads(output.out)[key] for key in expected} if status == 0 else {}
        if "mentions_any" not in case or found == pytest.approx(expected, rel=1e-4):
            assert found == pytest.approx(expected, rel=1e-4), output.err
            return

    warnings = [line for line in output.err.splitlines() if line.startswith("Warning")]
    said = output.err if status == 2 else "\n".join(warnings)
    assert any(word.lower() in said.lower() for word in case["mentions_any"]), output.err
