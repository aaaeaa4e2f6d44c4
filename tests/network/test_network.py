"""Making a `Network`."""

from networks import FORK

from mcm import Network


def test_networkx_round_trip():
    again = Network.from_networkx(FORK.to_networkx())
    assert (again.ids.tolist(), again.tails.tolist()) == (list("ABCD"), [0, 1, 1])
