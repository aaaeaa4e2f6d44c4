"""Whatever a model's file holds, it is read or it is explained."""

import os
import random

import pytest
from model_files import (
    SQUARE,
    TNTP_TRIPS,
    VISUM_LIST,
    VISUM_SQUARE,
    save_gmns,
    save_omx,
    save_tntp,
)

from mcm import InputError, read_roads
from mcm.files.ids import KnownIds
from mcm.formats.demand_choice import chosen_matrix
from mcm.formats.od_matrix import TripChoices
from mcm.formats.readers import read_as_table, read_demands

ROUNDS = int(os.environ.get("MCM_FUZZ_ROUNDS", "100"))
SCRAPS = [*'0123-.,;:"$*~<> \t\n', "", "1e999", "nan", "9" * 400, "²", "٣", "é", "Total", "\0"]
TABLES = [
    "w,h,all,a,b\n1,2,5,2,3\n2,3,7,3,4\n3,1,9,4,5\n",
    "o,d,period,trips\n1,2,am,5\n1,2,pm,6\n2,3,am,7\n",
    "id,name,1,2,3,All\n1,A,0,1,2,3\n2,B,3,0,4,7\n3,C,5,6,0,11\nAll,,8,7,6,21\n",
    "1,2,5\n2,3,7\n",
]


def damaged(content, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(content) + 1)
        stop = start + chance.choice([0, 1, 1, 3, 10, 10_000] if seed % 4 else [1])
        content = content[:start] + chance.choice(SCRAPS).encode() + content[stop:]
    return content


def outcomes(path, read):
    """Count the damaged copies of a file that are refused with a cure. Any other error fails."""
    whole = path.read_bytes()
    read()
    refused = 0
    for seed in range(ROUNDS):
        path.unlink()  # Writing over a file waits for the disk.
        path.write_bytes(damaged(whole, seed))
        try:
            read()
        except InputError as error:
            refused += bool(str(error.cure))
    return refused


def read_trips(path):
    choices = TripChoices(by_period=True)
    demands = read_demands(path, KnownIds("123"), choices, [])
    matrix = chosen_matrix(demands, choices, path.name, [])
    assert (matrix.trips > 0).all()
    assert max([0, *matrix.origin, *matrix.destination]) < max(len(matrix.zones), 1)


@pytest.mark.parametrize("text", [*TABLES, TNTP_TRIPS, VISUM_LIST, VISUM_SQUARE])
def test_a_damaged_trip_table(file, text):
    path = file("od.txt", text)
    assert outcomes(path, lambda: read_trips(path)) > 0


def test_a_damaged_omx_file(tmp_path):
    path = save_omx(tmp_path / "m.omx", {"car": SQUARE}, taz=[1, 2, 3])
    assert outcomes(path, lambda: read_trips(path)) > 0


@pytest.mark.long
@pytest.mark.parametrize("read", [read_as_table, read_roads])
@pytest.mark.parametrize(
    "name", ["link.csv", "node.csv", "config.csv", "town_net.tntp", "town_node.tntp"]
)
def test_a_damaged_network(tmp_path, name, read):
    network = (save_tntp if "tntp" in name else save_gmns)(tmp_path)
    assert outcomes(tmp_path / name, lambda: read(network)) > 0
