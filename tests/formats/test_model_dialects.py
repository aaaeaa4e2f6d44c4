"""Travel models as DTALite, older tools and the public TNTP collection write them."""

import pytest
from model_files import SQUARE, save_gmns, save_omx, save_tntp
from plans import log

from mcm import Demand, Model, read_roads
from mcm.formats.readers import read_as_table, read_model


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_lengths_in_miles_bring_speeds_in_mph(tmp_path):
    network = read_as_table(save_gmns(tmp_path, config=",,4326", length=0.6))
    assert network.seconds == pytest.approx(36)  # 0.6 miles at 60 mph.
    assert "its speeds are read in mph" in log(network)


def test_lengths_that_no_drawing_checks_must_be_plausible(tmp_path):
    links = save_gmns(tmp_path, config=",,4326", length=0.6)
    (tmp_path / "node.csv").unlink()
    assert "read as 0.6 m at 60 km/h" in log(read_as_table(links))


def test_older_columns_give_directions_and_times(file):
    file("node.csv", "node_id,x,y,zone_id\n1,10,50,0\n2,10.01,50,\n3,10.02,50,1")
    header = "from_node_id,to_node_id,dir_flag,VDF_fftt1,allowed_uses\n"
    model = read_model(file("link.csv", header + "1,2,0,1.5,NULL\n2,3,1,2,auto"))
    assert model.links.two_way.tolist() == [True, False]
    assert model.links.seconds.tolist() == [90, 120]
    assert model.nodes.zone.tolist() == ["0", "", "1"]
    assert model.has_places


def test_a_tntp_road_with_no_capacity_and_no_time_is_closed(tmp_path):
    links = save_tntp(tmp_path)
    edit(links, "~ init", "init")
    edit(links, "\t12\t14\t2000\t1\t1\t", "\t12\t14\t0\t1\t0\t")
    assert len(read_model(links).links.id) == 11


def test_tntp_numbers_in_other_units_get_a_warning(tmp_path):
    links = save_tntp(tmp_path)
    edit(links, "\t2000\t1\t1\t", "\t1\t1\t60\t")
    said = log(read_roads(links))
    assert "Check that they are minutes" in said
    assert "capacity is 1, which cannot be vehicles an hour" in said


def test_a_lookup_of_districts_does_not_name_the_zones(tmp_path):
    table = save_omx(tmp_path / "t.omx", {"cars": SQUARE}, district=[1, 1, 2])
    solution = Model(read_roads(save_tntp(tmp_path)), demand=Demand.zones(None, table)).solve()
    flow_from = dict(zip(solution.links["from_jid"], solution.links["flow"]))
    assert [flow_from[zone] for zone in "123"] == pytest.approx([600, 200, 100])
