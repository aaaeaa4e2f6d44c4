"""The block of `plans`, with any fields, and what becomes of its south side."""

from plans import EAST, WEST, block, feature, links_of, plan_of

AEQUILIBRAE = {"a_node": 1, "b_node": 2, "direction": 0, "modes": "ct", "link_type": "residential"}
OVERTURE = {"class": "residential", "subtype": "road", "connectors": [{"at": 0}]}


def plan(common, south):
    """The block, with other fields than OpenStreetMap's."""
    shapes = [item["geometry"] for item in block()]
    return [feature(shapes[0], **{**common, **south}), *(feature(x, **common) for x in shapes[1:])]


def south_values(network, of_links):
    """Give a value of each link for the south side, eastward and westward. None is closed."""
    number, _ = plan_of(network)
    by_ends = dict(zip(zip(network.tails.tolist(), network.heads.tolist()), of_links.tolist()))
    return [by_ends.get((number.get(tail), number.get(head))) for tail, head in (EAST, WEST)]


def south_kmh(network):
    links, _ = links_of(network)
    return [round(1080 / links[way]["seconds"]) if way in links else None for way in (EAST, WEST)]


def south_lanes(network):
    return south_values(network, network.links.lanes)


def south_capacity(network):
    return south_values(network, network.shapes.capacity[network.shapes.vertex_start[:-1]])


def warnings_of(network):
    return "\n".join(str(note) for note in network.notes if note.warning)
