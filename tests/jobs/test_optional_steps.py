"""A step that only adds to a finished answer cannot cost it."""

import pytest
from plans import log

from mcm import ConvergenceError, Demand, Model, Network, Scenario, studies
from mcm.routing import plan


def solve(**options):
    """B serves 900 of the 1,500 on the quick route: 50 hours running, and 300 queued."""
    network = Network.from_links("ABAC", "BDCD", [60, 60, 150, 150])
    model = Model(network, demand=Demand.table("A", "D", [1500]), capacity=[1e6, 900, 1e6, 1e6])
    return model.solve(**options)


@pytest.fixture(params=[MemoryError(), ConvergenceError("It is stuck.")], ids=type)
def fail_in(request, monkeypatch):
    def fail(*_):
        raise request.param

    return lambda name: monkeypatch.setattr(name, fail)


def test_a_verdict_outlives_its_recheck(fail_in):
    fail_in("mcm.model.solved.find_equilibrium")
    found = studies.compare(solve(), Scenario().close(("A", "B")))
    assert found.summary["hours_change"] == pytest.approx(125 - 350)
    assert "rerouted_hours_change" not in found.summary
    assert "Warning: The result lacks the check with re-routing" in log(found)
    assert "could not be checked with re-routing" in str(found.notes[-1])


def test_a_recheck_that_is_refused_for_memory_says_so(monkeypatch):
    def use_up_the_memory(done, step):
        if step == "Solved":  # The scenario, on fixed routes.
            monkeypatch.setattr(plan, "available_bytes", lambda: 0.0)

    found = studies.compare(solve(), Scenario().close(("A", "B")), progress=use_up_the_memory)
    assert found.summary["hours_change"] == pytest.approx(125 - 350)
    assert "is otherwise whole. This run needs about" in log(found)


def test_a_recheck_can_be_cancelled():
    def cancel(done, step):
        if done > 0.3:
            raise RuntimeError("cancelled")

    with pytest.raises(RuntimeError, match="cancelled"):
        studies.compare(solve(), Scenario().close(("A", "B")), progress=cancel)


def test_upgrades_outlive_their_recheck(fail_in):
    fail_in("mcm.model.solved.find_equilibrium")
    found = studies.upgrades(solve(), add=300, recheck=True)
    assert found.summary["saved_hours"] == pytest.approx(150)
    assert "rerouted_saved_hours" not in found.summary
    assert "Warning: The result lacks the check with re-routing" in log(found)


def test_a_catchment_outlives_the_search_for_the_fall_that_clears_it(fail_in):
    fail_in("mcm.jobs.catchment.select_link.SelectLink.clearing_share")
    found = studies.catchment(solve())
    assert found.summary["trips"] == pytest.approx(1500)
    assert "Warning: The result lacks the fall" in log(found)
    assert "It has no queue" not in log(found)


def test_hotspots_outlive_the_further_runs(fail_in):
    fail_in("mcm.model.uncertainty.assign")
    found = solve(runs=3)
    assert found.hotspots["dq"] == pytest.approx([600])
    assert "hot_pct" not in found.hotspots
    assert "Warning: The result lacks the runs" in log(found)


@pytest.mark.parametrize("trips", [500, 1500])
def test_a_run_and_its_report_outlive_the_sweep(fail_in, mcm, file, tmp_path, trips):
    fail_in("mcm.report.page.rough_sweep")
    links = file("links.csv", "from,to,seconds\nA,B,60\nB,A,60\n")
    mcm("solve", links, "-o", "out.csv", "--report", "out.html", "--trips", trips)
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "The result lacks the junctions next to choke" in page
    assert "No further junction saturates" not in page
    assert (tmp_path / "out.csv").exists()
