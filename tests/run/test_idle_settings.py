"""A setting that does nothing in a run is named in its log."""

import pytest
from plans import grid, log, point

from mcm import Model


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("hotspots --gap 1", "--gap matters only where drivers re-route"),
        ("sweep --ceiling 0 --rounds 5", "--rounds matters only where drivers re-route"),
        ("hotspots --variation 5", "--variation has no effect without --runs"),
        ("hotspots --seed 5", "--seed has no effect without --runs"),
        ("hotspots --time-unit hours", "--time-unit has no effect without --time-field"),
        ("hotspots --reach 5", "--reach has no effect without one of: --origins"),
        ("hotspots --origins homes.geojson --trip-rate 2 --trips 9", "--trip-rate has no effect"),
        ("upgrades --recheck --routing local --trips 9", "--recheck has no effect"),
        ("periods --profile-table day.csv --period 15", "--period does not change them"),
    ],
)
def test_it_is_named(mcm, file, command, said):
    file("homes", [point(0, 200)])
    file("day.csv", "time,demand\n8,1\n")
    output = mcm(*command.split(), file("roads", grid()), "-o", "out.csv")
    assert said in output.out + output.err


def test_one_that_works_is_not(mcm, file):
    flags = "--routing reroute --gap 1 --rounds 5 --runs 1 --variation 5 --reach 50 --trip-rate 2"
    homes = file("homes", [point(0, 200)])
    output = mcm(
        "hotspots", file("roads", grid()), "-o", "o.csv", "--origins", homes, *flags.split()
    )
    assert "no effect" not in output.out + output.err
    assert "matters only" not in output.out + output.err


def test_a_seed_works_in_a_simulation_and_with_runs(mcm, file, build):
    output = mcm("simulate", file("roads", grid()), "-o", "o.csv", "--seed", 5, "--steps", 40)
    assert "no effect" not in output.out + output.err
    model = Model(build(grid()))
    assert "no effect" in log(model.solve(seed=5))
    assert "no effect" not in log(model.solve(seed=5, runs=1))
