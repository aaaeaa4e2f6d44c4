"""GMNS, TNTP, OMX and Visum files, on a model whose hours and queues can be worked out by hand."""

import json

import numpy as np
import pytest
from model_files import (
    HOURS,
    NODES,
    SQUARE,
    TNTP_TRIPS,
    VISUM_LIST,
    VISUM_SQUARE,
    save_gmns,
    save_omx,
    save_tntp,
)

from mcm import Demand, InputError, Model, read_roads

OUTPUTS = {"solve": "out.csv", "hotspots": "out.gpkg"}


@pytest.fixture
def figures(mcm):
    def figures(command, *arguments):
        output = mcm(command, *arguments, "-o", OUTPUTS[command], "--json")
        return {**json.loads(output.out), "log": output.err}

    return figures


def solve(network_file, table, **choices):
    return Model(read_roads(network_file), demand=Demand.zones(None, table, **choices)).solve()


def leaving(solution):
    """Give the flow on each centroid's connector."""
    flow_from = dict(zip(solution.links["from_jid"], solution.links["flow"]))
    return [flow_from[zone] for zone in "123"]


def log(solution):
    return "\n".join(("Warning: " * note.warning) + str(note) for note in solution.notes)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("command", ["hotspots", "solve"])
@pytest.mark.parametrize(
    ("save", "trips"), [(save_gmns, "demand.csv"), (save_tntp, "town_trips.tntp")]
)
def test_a_model_needs_no_settings(figures, tmp_path, command, save, trips):
    found = figures(command, save(tmp_path), "--trip-table", trips)
    assert found["trips"] == pytest.approx(900)
    assert found["running_hours"] == pytest.approx(HOURS, rel=0.01)
    assert found["hotspot_count"] == 0
    assert "Warning" not in found["log"]


def test_link_capacities_limit_a_junction(figures, tmp_path):
    # Three links of 2 × 100 veh/h lead to node 12, and two to the others.
    links = save_gmns(tmp_path, capacity=100)
    (tmp_path / "t.csv").write_text("o,d,trips\n1,2,1000")
    assert figures("solve", links, "--trip-table", "t.csv")["stuck"] == pytest.approx(60)
    junctions = solve(links, tmp_path / "t.csv").junctions
    # At the T, the street's two directions take turns with the side road: (400² + 200²) / 600.
    assert dict(zip(junctions["jid"], junctions["capacity"]))["12"] == pytest.approx(1000 / 3)


@pytest.mark.parametrize("command", ["hotspots", "solve"])
@pytest.mark.parametrize("node_type", ["centroid", ""])
def test_no_trip_passes_through_a_centroid(figures, tmp_path, command, node_type):
    links = save_gmns(tmp_path, node_type=node_type)
    with links.open("a") as file:  # A short cut from 11 to 13, by centroid 3.
        file.write("\n21,11,3,true,0.1,60,1,1000\n22,3,13,true,0.1,60,1,1000")
    (tmp_path / "t.csv").write_text("o,d,trips\n1,2,60")
    assert figures(command, links, "--trip-table", "t.csv")["running_hours"] == pytest.approx(4)


def test_the_zones_of_tntp_may_be_junctions(figures, tmp_path):
    network = save_tntp(tmp_path, first_through=1)
    with network.open("a") as file:
        file.write("\n11 3 2000 1 0.1 ;\n3 13 2000 1 0.1 ;")
    (tmp_path / "t.csv").write_text("o,d,trips\n1,2,60")
    found = figures("hotspots", network, "--trip-table", "t.csv")
    assert found["running_hours"] == pytest.approx(2.2)


def test_the_drawing_corrects_a_wrong_unit_of_length(tmp_path):
    solution = solve(
        save_gmns(tmp_path, config="mile,kph,4326", length=1000), tmp_path / "demand.csv"
    )
    assert solution.summary["running_hours"] == pytest.approx(HOURS, rel=0.01)
    assert "Warning: The lengths of link.csv are read in metres" in log(solution)


def test_speeds_are_in_the_unit_of_the_config(tmp_path):
    solution = solve(save_gmns(tmp_path, config="km,mph,EPSG:4326"), tmp_path / "demand.csv")
    assert solution.summary["running_hours"] == pytest.approx(HOURS / 1.609344, rel=0.01)


def test_shapes_may_be_in_a_table_of_their_own_and_drawn_backwards(tmp_path):
    (tmp_path / "link.csv").write_text(
        "from_node_id;to_node_id;directed;geometry_id;allowed_uses\n"
        "a;b;false;1;\nb;c;false;;motor\nb;d;false;;auto,bike\nc;d;false;;walk\n"
    )
    (tmp_path / "node.csv").write_text(
        "node_id,x_coord,y_coord\na,0,0\nb,0.02,0\nc,0.03,0\nd,0.02,0.01\n"
    )
    (tmp_path / "geometry.csv").write_text(
        'geometry_id,geometry\n1,"LINESTRING (0.02 0, 0.02 -0.01, 0 -0.01, 0 0)"\n'
    )
    (tmp_path / "use_group.csv").write_text('use_group,uses\nmotor,"light,bus"\nlight,sov\n')
    network = read_roads(tmp_path)
    lengths = {
        tuple(edge): data["length_m"] for *edge, data in network.to_networkx().edges(data=True)
    }
    assert sorted(map("".join, lengths)) == ["ab", "ba", "bc", "bd", "cb", "db"]
    assert lengths["a", "b"] == pytest.approx(2 * 1113.2 + 2 * 1105.7, rel=1e-3)
    assert "Left out 1 link not open to cars: walk (1)" in "".join(map(str, network.notes))


def test_coordinates_with_no_crs_still_give_a_map(tmp_path):
    network = save_tntp(tmp_path, nodes=lambda node: 5e5 + 3000 * np.array(NODES[node]))
    solution = solve(network, tmp_path / "town_trips.tntp")
    assert solution.summary["running_hours"] == pytest.approx(HOURS)
    assert "Warning: town_net.tntp names no CRS" in log(solution)


def test_a_network_with_no_nodes_is_solved_as_a_table(mcm, figures, tmp_path):
    network = save_tntp(tmp_path, nodes=None)
    assert "mcm solve" in mcm("hotspots", network, "-o", "out.gpkg", status=2).err
    found = figures("solve", network, "--trip-table", "town_trips.tntp")
    assert found["running_hours"] == pytest.approx(HOURS)


def test_an_output_cannot_replace_the_nodes(mcm, tmp_path):
    mcm("solve", save_gmns(tmp_path), "-o", "node.csv", status=2)
    assert (tmp_path / "node.csv").read_text().startswith("node_id")


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("link.csv", "\n1,1,11", "\n1,9,11", "“9” for from_node_id.*\n.*not in node.csv"),
        ("link.csv", "\n1,1,11,true", "\n1,1,11,maybe", "“maybe” for directed"),
        ("config.csv", "km,", "furlong,", "“furlong” for long_length"),
        ("config.csv", "4326", "Ohio", "coordinate reference system"),
        ("node.csv", "\n12,", "\n11,", "An earlier row"),
        ("town_net.tntp", "LINKS> 12", "LINKS> 13", "cut off"),
        ("town_net.tntp", "\t1\t11\t2000", "\t1\t11\tmany", "Line 7 of town_net.tntp"),
    ],
)
def test_a_bad_network_is_explained(tmp_path, name, old, new, words):
    network = (save_tntp if "tntp" in name else save_gmns)(tmp_path)
    edit(tmp_path / name, old, new)
    with pytest.raises(InputError, match=words):
        read_roads(network)


@pytest.mark.parametrize(
    "text", [TNTP_TRIPS, VISUM_LIST, VISUM_SQUARE, "$ON\n1 2 600\n2 1 200\n3 2 100"]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_matrix_is_known_by_its_start(tmp_path, text, encoding):
    (tmp_path / "od.txt").write_text(text, encoding)
    solution = solve(save_gmns(tmp_path), tmp_path / "od.txt")
    assert leaving(solution) == pytest.approx([600, 200, 100])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VISUM_SQUARE[:-3], "cut off"),
        (VISUM_SQUARE + "7", "more numbers than a square"),
        (VISUM_LIST + "3 1 -5", "Line 9 .*\n.*negative"),
        ("$E\n", "format \\$V or \\$O"),
        (TNTP_TRIPS + "3 : ;", "Line 11"),
    ],
)
def test_a_bad_matrix_is_explained(tmp_path, file, text, words):
    with pytest.raises(InputError, match=words):
        solve(save_gmns(tmp_path), file("od.txt", text))


def test_trips_that_miss_their_stated_total_get_a_warning(tmp_path, file):
    solution = solve(save_gmns(tmp_path), file("od.tntp", TNTP_TRIPS.partition("Origin 3")[0]))
    assert "Warning: od.tntp holds 800 trips, and says that it has 900" in log(solution)


@pytest.mark.parametrize(
    "lookups", [{"taz": [3, 2, 1], "area": [7, 7, 8]}, {"name": [b"Z3", b"Z2", b"Z1"]}]
)
def test_omx_takes_the_lookup_that_fits_the_map(tmp_path, lookups):
    matrix = save_omx(tmp_path / "m.omx", {"car": SQUARE[::-1, ::-1]}, **lookups)
    assert leaving(solve(save_gmns(tmp_path), matrix)) == pytest.approx([600, 200, 100])


def test_the_matrices_of_omx_are_added_up_only_when_asked(tmp_path):
    links = save_gmns(tmp_path)
    matrix = save_omx(tmp_path / "m.omx", {"AM": SQUARE, "PM": SQUARE.T / 2})
    with pytest.raises(InputError, match="several demands: AM, PM"):
        solve(links, matrix)
    assert solve(links, matrix, table_period="pm").summary["trips"] == pytest.approx(450)
    assert solve(links, matrix, trips_column="am,pm").summary["trips"] == pytest.approx(1350)


@pytest.mark.parametrize(
    ("cells", "words"),
    [(-SQUARE, "negative"), (SQUARE[:2], "square"), ([[b"a"]], "cannot be read")],
)
def test_a_bad_omx_file_is_explained(tmp_path, cells, words):
    with pytest.raises(InputError, match=words):
        solve(save_gmns(tmp_path), save_omx(tmp_path / "m.omx", {"car": cells}))


@pytest.mark.parametrize("command", ["hotspots", "solve"])
def test_lima_needs_no_settings(shared, figures, command):
    links = shared / "schemas/gmns_lima/link.csv"
    found = figures(command, links, "--trip-table", shared / "zones/lima_trips.csv")
    # The check figures of the data's README.
    assert found["trips"] == pytest.approx(29_565)
    assert 60 * found["running_hours"] == pytest.approx(211_784.40, rel=1e-6)
    assert found["hotspot_count"] == 0
