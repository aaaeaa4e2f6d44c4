"""The flags that choose processes or a cluster."""

import json
import socket

import pytest

from mcm.cli import workers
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


@pytest.mark.slow
def test_a_cluster_with_no_workers_is_refused(mcm, town, cluster, monkeypatch):
    monkeypatch.setattr(workers, "_WORKER_SECONDS", 1)
    cluster.retire_workers(list(cluster.nthreads()))
    flags = ["-o", "out.csv", "--scheduler", cluster.scheduler.address]
    assert "has no workers" in mcm("hotspots", town, *flags, status=2).err


@pytest.mark.slow
def test_a_scheduler_that_never_answers_is_refused(mcm, town, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        flags = ["-o", "out.csv", "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}"]
        assert "cannot be reached" in mcm("hotspots", town, *flags, status=2).err


@pytest.mark.slow
def test_a_run_finishes_here_if_every_worker_leaves(mcm, town, cluster, monkeypatch):
    monkeypatch.setattr(workers, "_WORKER_SECONDS", 1)
    worker_versions = workers._worker_versions  # noqa: SLF001

    def check_and_desert(client):
        versions = worker_versions(client)
        cluster.retire_workers(list(cluster.nthreads()))
        return versions

    monkeypatch.setattr(workers, "_worker_versions", check_and_desert)
    flags = ["-o", "out.csv", "--json", "--scheduler", cluster.scheduler.address]
    output = mcm("hotspots", town, *flags)
    assert "The workers failed" in output.err
    assert json.loads(output.out)["stuck"] == pytest.approx(10)
