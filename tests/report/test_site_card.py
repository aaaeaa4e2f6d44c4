"""The junction card, on plans whose flows and capacities are known by hand."""

import math
import re
from xml.etree import ElementTree

import pytest
from junctions.by_hand import MINOR_AHEAD, in_gaps
from junctions.runs import SIGNAL, E, N, S, W, X, crossroads
from plans import dual_carriageway, ids_by_place, street
from pytest import approx  # noqa: PT013

from mcm import Demand, InputError, Model, Network, Scenario, read_roads
from mcm.base.progress import Progress
from mcm.model.sites import worst_sites
from mcm.report.diagram import COPING, OVERLOADED, diagram
from mcm.report.site_card import site_card

RING = [(20, 0), (0, 20), (-20, 0), (0, -20)]
SVG = "{http://www.w3.org/2000/svg}"


def card_at(solved, jid):
    return site_card(solved, solved.junctions["site"][list(solved.network.ids).index(jid)])


def card_of(today, place=X):
    return card_at(today.solution.solved, today.jid[place])


def changed(today, scenario):
    solved = today.solution.solved
    (change,) = scenario.changes
    return solved.again(change.apply(solved.case, solved), Progress(None))


def flows_of(card):
    return {one.from_arm + one.to_arm: round(one.flow) for one in card.turns if one.flow > 0.5}


def multiplied_out(how):
    """Work out the sum in a sentence, from its printed numbers."""
    terms, _, result = str(how).replace(",", "").rpartition(" = ")
    product = 1.0
    for sign, number in re.findall(r"(^|× |÷ |bring )([\d.]+)", terms):
        product *= 1 / float(number) if sign == "÷ " else float(number)
    return product, float(result.split()[0])


def roundabout(ring=RING):
    arms = [street(far, near) for far, near in zip((E, N, W, S), RING)]
    return [street(*ring, ring[0], junction="roundabout"), *arms]


def test_a_side_street_that_gives_way(run):
    card = card_of(run(crossroads(name="High St"), {(W, E): 600, (S, N): 500}))
    assert [(arm.letter, arm.side, round(arm.bearing) % 360) for arm in card.arms] == [
        ("A", "north", 0),
        ("B", "east", 90),
        ("C", "south", 180),
        ("D", "west", 270),
    ]
    assert flows_of(card) == {"DB": 600, "CA": 500}
    words = {one.to_arm: one.word for one in card.turns if one.from_arm == "C"}
    assert words == {"D": "left", "A": "ahead", "B": "right"}
    capacity = in_gaps(600, MINOR_AHEAD)
    south = card.approaches[2]
    assert (south.capacity, south.dq, card.vc) == approx((capacity, 500 - capacity, 500 / capacity))
    assert str(south.how) == (
        f"1 lane (assumed) × 1,800 veh/h × {capacity / 1800:.3g} as it gives way to 600 veh/h "
        f"= {capacity:.0f} veh/h"
    )
    assert str(card.why).startswith("The road from the south (C) brings 500 veh/h but can pass")
    assert (card.control, card.los, card.arms[1].street) == ("give_way", "F", "High St")


def test_every_capacity_of_a_town_multiplies_out(town):
    solved = Model(read_roads(town), junction_model="turns", sample=2000).solve().solved
    cards = [site_card(solved, site) for site in solved.junctions["site"][worst_sites(solved)]]
    assert [card.rank for card in cards[:20]] == list(range(1, 21))
    assert str(cards[0].control_words) == "Signals, guessed from the classes of its roads"
    for card in cards:
        assert card.vc == approx(max(one.vc for one in card.approaches))
        for approach in card.approaches:
            product, printed = multiplied_out(approach.how)
            assert product == approx(approach.capacity, rel=0.015)
            assert printed == round(approach.capacity)


def test_the_cards_values_correct_the_model(run):
    today = run(crossroads(), {(W, E): 600, (S, N): 300}, nodes={X: SIGNAL})
    card = card_of(today)
    link = card.approaches[2].link

    def after(scenario):
        return card_at(changed(today, scenario), card.jid)

    wider = after(Scenario().set_lanes(link, 2)).approaches[2]
    assert str(wider.how).startswith("2 lanes × 1,800 veh/h")
    given = after(Scenario().set_capacity(444, roads=link, travel="forward"))
    assert [str(one.how) == "444 veh/h, as given" for one in given.approaches] == [0, 0, 1, 0]
    shared = after(Scenario().set_capacity(1500, junctions=card.jid)).approaches[2]
    assert str(shared.how) == "1,500 veh/h as given × its share of 0.333 = 500 veh/h"
    more = after(Scenario().add_capacity(100, junctions=card.jid)).approaches[2]
    assert str(more.how).endswith(f"+ 100 added = {card.approaches[2].capacity + 100:,.0f} veh/h")
    ring = after(Scenario().set_control(card.jid, "roundabout"))
    assert str(ring.control_words) == "Roundabout, corrected by you"


def test_a_ban_is_listed_and_can_be_lifted(run):
    today = run(crossroads(), {(W, E): 600}, bans=[("no_left_turn", S, X, W)])
    (ban,) = [turn for turn in card_of(today).turns if turn.is_banned]
    assert (ban.from_arm, ban.to_arm, ban.word) == ("C", "D", "left")
    lifted = card_at(changed(today, Scenario().allow_turn(ban.path)), today.jid[X])
    assert [turn.is_banned for turn in lifted.turns] == [False] * 12


@pytest.mark.parametrize("nodes", [None, {(0, 10): SIGNAL}])
def test_a_dual_carriageway_is_one_crossroads(run, nodes):
    north, south = (0, 200), (0, -200)
    trips = {(W, E): 500, (W, north): 70, (south, north): 40, (south, W): 30, (E, south): 20}
    stubs = [street(W, (-400, 0)), street(E, (400, 0))]
    today = run([*dual_carriageway(), *stubs], trips, nodes=nodes)
    card = card_of(today, (0, 10))
    assert [arm.side for arm in card.arms] == ["north", "east", "south", "west"]
    assert flows_of(card) == approx({"DB": 500, "DA": 70, "CA": 40, "CD": 30, "BC": 20}, abs=1)

    (left,) = [turn for turn in card.turns if (turn.from_arm, turn.to_arm) == ("D", "A")]
    banned = card_at(changed(today, Scenario().ban_turn(left.path)), card.jid)
    assert [turn.path for turn in banned.turns if turn.is_banned] == [left.path]


def test_a_roundabout_has_its_outer_arms(run):
    card = card_of(run(roundabout(), {(W, E): 400, (S, W): 200}), RING[0])
    assert (card.control, len(card.arms), card.turns_are_estimated) == ("roundabout", 4, True)
    main_flows = {turn: flow for turn, flow in flows_of(card).items() if flow > 5}
    assert main_flows == approx({"DB": 400, "CD": 200}, abs=5)
    assert "gives way to 400 veh/h" in str(card.approaches[2].how)


@pytest.mark.parametrize("model", ["paper", "turns"])
def test_a_lane_drop(build, model):
    tags = {"highway": "motorway", "name": "M1"}
    there = [street(W, X, lanes="2", **tags), street(X, E, lanes="1", **tags)]
    back = street(E, (0, 200), W, oneway="yes")
    network = build([*there, back, street(W, (-400, 0), lanes="6"), street(E, (400, 0), lanes="6")])
    ids = ids_by_place(network)
    demand = Demand.table([ids[W]], [ids[E]], [2300])
    solved = Model(network, demand=demand, junction_model=model).solve().solved
    card = card_at(solved, solved.network.ids[-1])
    assert [(arm.side, arm.flow_in, arm.flow_out) for arm in card.arms] == [
        ("east", None, approx(2000)),
        ("west", approx(2300), None),
    ]
    (approach,) = card.approaches
    assert (approach.lanes, approach.dq, approach.link) == (1, approx(300), (ids[W], ids[E]))
    assert str(approach.how) == "1 lane beyond the narrowing × 2,000 veh/h = 2,000 veh/h"
    assert ">2300<" in diagram(card)


def test_the_papers_model_has_one_capacity(build):
    network = build(crossroads(lanes="6"))
    ids = ids_by_place(network)
    demand = Demand.table([ids[W], ids[S]], [ids[E], ids[N]], [1500, 500])
    card = card_at(Model(network, demand=demand).solve().solved, ids[X])
    assert (card.control, card.turns) == ("", ())
    assert card.capacity == approx((3600**2 + 1200**2) / 4800)
    assert multiplied_out(card.how) == approx((3000, 3000))

    card = card_at(Model(network, demand=demand, capacity={ids[X]: 1000}).solve().solved, ids[X])
    assert str(card.how) == "1,000 veh/h, as given"
    assert [one.dq for one in card.approaches] == approx([0, 0, 250, 750])
    assert (card.arms[3].flow_in, card.arms[1].flow_out) == approx((1500, 750))


def test_a_table_of_links_has_cards_and_an_unknown_site_has_none():
    network = Network.from_links("AB", "BC", [60, 60])
    model = Model(network, demand=Demand.table("A", "C", [1000]), capacity=[2000, 800, 900])
    solved = model.solve().solved
    card = site_card(solved, "B")
    assert [arm.street for arm in card.arms] == ["A", "C"]
    assert str(card.why).startswith("1,000 veh/h arrive, but it can pass only 800.")
    assert ">800<" in diagram(card)
    with pytest.raises(InputError, match="no site “Z”"):
        site_card(solved, "Z")


def texts_of(svg):
    """Give the place of each text."""
    found = {}
    for text in ElementTree.fromstring(svg).iter(f"{SVG}text"):
        x, y = re.match(r"translate\((.*?),(.*?)\)", text.get("transform")).groups()
        found[text.text] = complex(float(x), float(y))
    return found


@pytest.mark.parametrize(("ring", "side"), [(RING, 1), (RING[::-1], -1)])
def test_traffic_is_drawn_on_its_own_side(run, ring, side):
    card = card_of(run(roundabout(ring), {(S, N): 333}), RING[0])
    assert card.keeps_left == (side < 0)
    svg = ElementTree.fromstring(diagram(card))
    lanes = [text.get("transform") for text in svg.iter(f"{SVG}text") if text.text == "333"]
    assert [math.copysign(1, float(re.search(r"\((.*?),", one)[1])) for one in lanes] == [side] * 2


def test_the_diagram_shows_flows_by_width_and_saturation_by_colour(run):
    name = "<b>&\x01"
    card = card_of(run(crossroads(name=name), {(W, E): 1000, (S, N): 500}))
    svg = diagram(card, ink="#eee")
    streams = {
        path.get("stroke"): float(path.get("stroke-width"))
        for path in ElementTree.fromstring(svg).iter(f"{SVG}path")
        if path.get("stroke")
    }
    assert streams[COPING] == approx(2 * streams[OVERLOADED])
    places = texts_of(svg)
    assert "<b>&" in places
    assert places["A"].imag < 0 < places["B"].real
    assert not re.search("marker|<style|paint-order|<rect|#222", svg)
