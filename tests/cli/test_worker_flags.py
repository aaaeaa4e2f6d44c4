"""The flags that choose processes or a cluster."""

import json

import pytest

from mcm.cli.main import main


def trips_found(capsys, town, tmp_path, *flags):
    assert main(["hotspots", str(town), "-o", str(tmp_path / "out.csv"), "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)["trips"]


@pytest.mark.slow
def test_the_workers_flag(capsys, town, tmp_path):
    alone = trips_found(capsys, town, tmp_path)
    assert trips_found(capsys, town, tmp_path, "--workers", "2") == pytest.approx(alone)


@pytest.mark.slow
def test_the_scheduler_flag(capsys, town, tmp_path, cluster):
    alone = trips_found(capsys, town, tmp_path)
    found = trips_found(capsys, town, tmp_path, "--scheduler", cluster.scheduler.address)
    assert found == pytest.approx(alone)
    assert sum(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 8
