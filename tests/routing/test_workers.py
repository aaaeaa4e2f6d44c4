"""Executors and clusters give what one process gives."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import active_children, get_context

import numpy as np
import pytest
from road_like import road_like_network

from mcm import InputError, Model
from mcm.routing import plan

NETWORK = road_like_network(2500)


@pytest.fixture(scope="module")
def expected():
    return Model(NETWORK).solve(stuck=30)


def assert_same(found, expected):
    np.testing.assert_allclose(found.junctions["dq"], expected.junctions["dq"], atol=1e-5)
    np.testing.assert_allclose(found.links["flow"], expected.links["flow"], atol=1e-5)


class CountingPool(ProcessPoolExecutor):
    networks = jobs = 0

    def submit(self, work, key, network, *arguments):
        self.jobs += 1
        if network is not None:
            self.networks += 1
        return super().submit(work, key, network, *arguments)


@pytest.mark.long
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("stored", [True, False])
def test_processes_agree_and_keep_the_network(expected, monkeypatch, stored, workers):
    if not stored:
        monkeypatch.setattr(plan, "STORE_BYTES", -1e12)
    with CountingPool(workers, get_context("spawn")) as pool:
        assert_same(Model(NETWORK, executor=pool).solve(stuck=30), expected)
    assert pool.jobs >= 8
    if workers == 1:
        assert pool.networks == 1
    else:  # One that has the network may take the job that was meant for another.
        assert pool.networks < pool.jobs / 2


def in_mid_run(action):
    """Give a progress callback that acts once, when some groups are done and others are not."""
    acted = []

    def progress(done, _step):
        if 0.1 < done < 0.7 and not acted:
            acted.append(action())

    return progress, acted


@pytest.mark.slow
def test_a_lost_process_loses_nothing(expected):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        progress, acted = in_mid_run(lambda: active_children()[0].kill())
        assert_same(Model(NETWORK, executor=pool).solve(stuck=30, progress=progress), expected)
    assert acted


@pytest.mark.slow
def test_a_cluster_agrees_even_if_a_worker_is_lost(expected, cluster):
    victim = next(iter(cluster.run(os.getpid).values()))
    progress, acted = in_mid_run(lambda: os.kill(victim, 9))
    model = Model(NETWORK, executor=cluster.get_executor())
    assert_same(model.solve(stuck=30, progress=progress), expected)
    assert acted


@pytest.mark.slow
def test_a_lost_cluster_loses_nothing(expected, cluster):
    progress, _ = in_mid_run(cluster.close)
    found = Model(NETWORK, executor=cluster.get_executor()).solve(stuck=30, progress=progress)
    assert_same(found, expected)
    assert "The workers failed" in str(found.notes[0])


def test_too_many_junctions_are_refused(monkeypatch):
    monkeypatch.setattr(plan, "MOST_JUNCTIONS", 2000)
    with pytest.raises(InputError, match=r"the limit is 2,000.\n.*cluster"):
        Model(NETWORK).solve()


CAPPED = """
import re, resource, sys, mcm
from road_like import road_like_network
model = mcm.Model(road_like_network(int(sys.argv[1])))
used = int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_AS, (used + 700_000_000,) * 2)
try:
    print(round(model.solve().summary["stuck"]))
except mcm.InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
@pytest.mark.parametrize(("size", "words"), [(1000, "10\n"), (60_000, "MB more memory")])
@pytest.mark.slow
def test_under_a_memory_cap_a_run_fits_or_is_refused(size, words):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", CAPPED, str(size)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert words in done.stdout, done.stderr
