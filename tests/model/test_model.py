"""`Model` and `Solution`: levels, figures, errors and progress."""

from dataclasses import replace

import networkx as nx
import pytest
from networks import FORK, street_grid

from mcm import Demand, InputError, Model, Network, Settings
from mcm.base.progress import Progress
from mcm.model.case import Drivers, make_case
from mcm.model.solving import solve


def test_waits_hours_and_growth_by_hand():
    road = Network.from_links("AB", "BC", [120, 240])
    model = Model(road, demand=Demand.table("A", "C", [1000]), capacity={"A": 2000, "B": 900})
    solution = model.solve(growth=20, period=30)
    assert solution.hotspots["jid"].tolist() == ["B"]
    assert solution.hotspots["dq"] == pytest.approx([300])
    assert solution.hotspots["delay_min"] == pytest.approx([5])
    assert solution.summary["running_hours"] == pytest.approx(60)  # 600 trips of 0.1 h
    assert solution.summary["queued_hours"] == pytest.approx(37.5)
    assert solution.summary["extra_time"] == pytest.approx(62.5)
    assert solution.summary["onset_trips"] == pytest.approx(900)
    assert "25.0% of 1,200 trips" in str(solution.notes[-1])
    assert "62% extra travel time" in str(solution.notes[-1])
    assert model.solve(stuck=10, growth=20).summary["trips"] == pytest.approx(1200)


def test_a_fixed_part_of_demand_is_not_scaled():
    case = make_case(FORK, Demand.table("A", "C", [1]), [1e6, 900, 1e6, 1e6], Drivers())
    case = replace(case, fixed_trips=Demand.table("B", "D", [600]).trips_on(FORK))
    solution = solve(case, Settings(stuck=25), Progress(None))
    assert solution.junctions["generated"] == pytest.approx([600, 600, 0, 0])
    assert solution.summary["onset_trips"] == pytest.approx(900)


def test_the_level_is_assumed_only_without_data_and_says_so():
    network = Network.from_networkx(nx.path_graph(5), weight=None)
    assumed = Model(network).solve()
    assert assumed.summary["stuck"] == pytest.approx(10)
    assert "assumed" in str(assumed.notes[-1])
    given = Model(network, demand=Demand.weighted(10)).solve()
    assert given.summary["trips"] == pytest.approx(50)
    # The middle junction carries 16 of the 20 pairs.
    assert "no hotspot, as congestion sets in at 1,125 trips an hour, at 2" in str(given.notes[-1])


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: Model(FORK).solve(stuck=10, trips=5), "More than one demand level"),
        (lambda: Model(FORK).solve(stuck=100), "below 100"),
        (lambda: Model(FORK).solve(trips=float("nan")), "above 0"),
        (lambda: Model(FORK).solve(extra_time=1e6), "every trip stuck"),
        (lambda: Model(FORK, capacity=0), "above 0"),
        (lambda: Model(FORK, capacity=[1, 2, -3, 4]), "Junction C"),
        (lambda: Model(FORK, capacity=[1, 2]), "2 values"),
        (lambda: Model(FORK, routing="scenic"), "fastest"),
        (lambda: Model(FORK, demand=Demand.table("A", "Z", [1])), "Z is not in the network"),
        (
            lambda: Model(FORK, demand=Demand.table("C", "A", [1])).solve(),
            "none of them has a route",
        ),
        (lambda: Model(FORK, demand=Demand.weighted(0)).solve(), "no trips"),
        (lambda: Network.from_links("A", "B", [-1]), "travel time of -1"),
        (lambda: Network.from_networkx(nx.path_graph(3)), "no attribute"),
    ],
)
def test_bad_input_is_explained(action, words):
    with pytest.raises(InputError, match=words):
        action()


def test_progress_rises_to_one_and_raising_cancels():
    model = Model(Network.from_networkx(street_grid(25, 99, seed=2)))

    def cancel(done, _step):
        if done > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.solve(progress=cancel)
    seen = []
    assert model.solve(progress=lambda done, _: seen.append(done)).summary["residual"] < 1e-8
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_results_as_attributes_of_the_users_graph():
    graph = nx.grid_2d_graph(3, 3)
    result = Model(Network.from_networkx(graph, weight=None)).solve(stuck=1).to_networkx(graph)
    assert [node for node, dq in result.nodes(data="dq") if dq] == [(1, 1)]
    assert graph.nodes[1, 1] == {}
