"""However the command is stopped, it leaves no worker and no scratch file."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120  # Seconds. Only a failing test waits so long.
WINDOWS = sys.platform == "win32"

# The real command, with a job that holds a busy worker and a scratch folder until it is stopped.
WAITING = """
import os, signal, sys, tempfile, time
from mcm.cli import commands
from mcm.cli.main import main
from mcm.cli.workers import executor_for

def run_job(arguments, progress):
    with tempfile.TemporaryDirectory(dir="."), executor_for(1, None) as pool:
        worker = pool.submit(os.getpid).result()
        pool.submit(time.sleep, 600)
        print(worker, flush=True)
        if sys.argv[1:]:
            signal.raise_signal(int(sys.argv[1]))
        while True:
            time.sleep(0.05)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores these.
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
commands.run_job = run_job
sys.exit(main(["hotspots", "roads.gpkg", "-o", "out.gpkg"]))
"""

# A worker that has sent the first bytes of a long result, and not the rest.
HALF_SENT = """
import gc, multiprocessing.queues, os, pathlib, struct, time
from mcm.cli.workers import executor_for

def send_half():
    (results,) = (x for x in gc.get_objects() if type(x) is multiprocessing.queues.SimpleQueue)
    os.write(results._writer.fileno(), struct.pack("!i", 1000) + b"half")
    pathlib.Path("sent").touch()
    time.sleep(600)

if __name__ == "__main__":
    try:
        with executor_for(1, None) as pool:
            job = pool.submit(send_half)
            while not (os.path.exists("sent") or job.done()):
                time.sleep(0.05)
            raise KeyboardInterrupt
    except KeyboardInterrupt:
        print("stopped")
"""


@pytest.fixture
def start(tmp_path):
    """Start Python in an empty folder, and make sure that it ends with the test."""
    started = []

    def start(*arguments):
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(ROOT)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()


def is_gone(worker):
    psutil = pytest.importorskip("psutil")
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(worker)
        for _ in range(PATIENCE * 10):
            if process.status() == psutil.STATUS_ZOMBIE:  # Dead, and nobody has asked how.
                return True
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
                return True
        process.kill()
        return False
    return True


@pytest.mark.parametrize(
    ("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129), ("SIGBREAK", 149)]
)
@pytest.mark.slow
def test_a_signal_cleans_up(start, tmp_path, name, status):
    if not hasattr(signal, name):
        pytest.skip(f"this system has no {name}")
    number = int(getattr(signal, name))
    # Windows sends signals only through a console, so there the command raises its own.
    command = start("-c", WAITING, number) if WINDOWS else start("-c", WAITING)
    worker = int(command.stdout.readline())
    if not WINDOWS:
        command.send_signal(number)

    assert is_gone(worker)
    _, errors = command.communicate(timeout=PATIENCE)
    assert (command.returncode, errors) == (status, "mcm: Cancelled.\n")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_workers_leave_when_the_command_is_killed(start):
    command = start("-c", WAITING)
    worker = int(command.stdout.readline())
    command.kill()
    assert is_gone(worker)


@pytest.mark.skipif(WINDOWS, reason="Windows's pipes carry whole messages")
@pytest.mark.slow
def test_stopping_does_not_wait_for_half_a_result(start, file):
    command = start(file("half_sent.py", HALF_SENT))
    assert command.communicate(timeout=PATIENCE) == ("stopped\n", "")


@pytest.fixture
def with_job(mcm, monkeypatch):
    """Run the command in this process, with a function in place of its job."""

    def with_job(job, status):
        monkeypatch.setattr("mcm.cli.commands.run_job", lambda *_: job())
        mcm("hotspots", "roads.gpkg", "-o", "out.gpkg", status=status)

    return with_job


def terminate():
    # Without a handler, the signal would end the tests themselves.
    assert callable(signal.getsignal(signal.SIGTERM))
    signal.raise_signal(signal.SIGTERM)


def test_a_second_signal_lets_the_cleaning_finish(with_job):
    cleaned = []

    def job():
        try:
            terminate()
        finally:
            terminate()
            cleaned.append(True)

    with_job(job, status=143)
    assert cleaned
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.skipif(WINDOWS, reason="Windows has no SIGHUP")
def test_a_run_under_nohup_outlives_its_terminal(with_job):
    def job():
        signal.raise_signal(signal.SIGHUP)
        terminate()

    earlier = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with_job(job, status=143)
    finally:
        signal.signal(signal.SIGHUP, earlier)


def test_the_command_runs_in_any_thread(mcm, town):
    with ThreadPoolExecutor(1) as pool:
        assert "hotspot" in pool.submit(mcm, "hotspots", town, "-o", "out.csv").result().out
