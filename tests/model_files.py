"""A tiny travel model, in each format: two centroids at the ends of a street with a side road.

1 ~ 11 — 12 — 13 ~ 2
          |
          14 ~ 3
"""

import numpy as np

NODES = {1: (0, 0), 11: (1, 0), 12: (2, 0), 13: (3, 0), 2: (4, 0), 14: (2, -1), 3: (2, -2)}
STREETS = [(1, 11), (11, 12), (12, 13), (13, 2), (12, 14), (14, 3)]
LINKS = [*STREETS, *(street[::-1] for street in STREETS)]
TRIPS = {(1, 2): 600, (2, 1): 200, (3, 2): 100}
HOURS = (600 * 4 + 200 * 4 + 100 * 4) / 60  # Each link takes a minute.


def place(node):
    x, y = NODES[node]
    return 10 + x / 72, 50 + y / 111  # About a kilometre apart.


def save_gmns(folder, *, capacity=1000, node_type="centroid", config="km,kph,4326", length=1):
    nodes = ["node_id,x_coord,y_coord,node_type,zone_id"]
    for node in NODES:
        kind, zone = (node_type, node) if node < 10 else ("", "")
        nodes.append("{},{},{},{},{}".format(node, *place(node), kind, zone))
    links = ["link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity"]
    for number, (tail, head) in enumerate(LINKS, 1):
        links.append(f"{number},{tail},{head},true,{length},60,2,{capacity}")
    (folder / "node.csv").write_text("\n".join(nodes))
    (folder / "link.csv").write_text("\n".join(links))
    (folder / "config.csv").write_text(f"long_length,speed,crs\n{config}\n")
    rows = [f"{origin},{destination},{trips}" for (origin, destination), trips in TRIPS.items()]
    (folder / "demand.csv").write_text("\n".join(["o_zone_id,d_zone_id,volume", *rows]))
    return folder / "link.csv"


def save_tntp(folder, *, first_through=4, nodes=place):
    lines = ["<NUMBER OF ZONES> 3", f"<FIRST THRU NODE> {first_through}", "<NUMBER OF LINKS> 12"]
    lines += ["<END OF METADATA>", "", "~ init_node term_node capacity length free_flow_time ;"]
    lines += [f"\t{tail}\t{head}\t2000\t1\t1\t0.15\t4\t;" for tail, head in LINKS]
    (folder / "town_net.tntp").write_text("\n".join(lines))
    if nodes:
        rows = ["{}\t{}\t{}\t;".format(node, *nodes(node)) for node in NODES]
        (folder / "town_node.tntp").write_text("\n".join(["Node\tX\tY\t;", *rows]))
    (folder / "town_trips.tntp").write_text(TNTP_TRIPS)
    return folder / "town_net.tntp"


TNTP_TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 900.0
<END OF METADATA>

Origin 1
  1 : 0.0;  2 : 600.0;
Origin 2
  1 : 200;
Origin 3
  2:100.0;
"""
VISUM_LIST = "$OR;D2\n* From To\n7.00 8.00\n* Factor\n1.00\n1 2 600\n2 1 200\n3 2 100\n"
VISUM_SQUARE = "$VMR\n* Mode\n4\n7.30 9.00\n3.0\n3\n1 2\n3\n0 300 0\n100 0 0 0\n50 0\n"
SQUARE = np.array([[0, 600, 0], [200, 0, 0], [0, 100, 0]])


def save_omx(path, matrices, **lookups):
    import h5py  # QGIS has none.

    with h5py.File(path, "w") as file:
        for name, cells in matrices.items():
            file[f"data/{name}"] = cells
        for name, ids in lookups.items():
            file[f"lookup/{name}"] = ids
    return path
