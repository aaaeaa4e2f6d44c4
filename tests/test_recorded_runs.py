"""The tool that records every job's outputs."""

from pathlib import Path

from recorded_runs import write_inputs


def test_it_writes_the_sample_town(town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_inputs(tmp_path / "no shared data")
    assert Path("town.geojson").read_bytes() == town.read_bytes()
