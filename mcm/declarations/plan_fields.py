"""The fields, layers and figures of the planner's questions."""

from __future__ import annotations

from dataclasses import replace

from .fields import FLOW, JUNCTION_FIELDS, LINK_FIELDS, QUEUE_FIELDS, RESULTS, Field, Layer

_JUNCTION, _LINK, _RESULT = (
    {x.key: x for x in own} for own in (JUNCTION_FIELDS, LINK_FIELDS, RESULTS)
)
_PLACE = (_JUNCTION["jid"], _JUNCTION["name"])
_ROAD = tuple(_LINK[key] for key in ("from_jid", "to_jid", "name"))

DQ_SHIFT = Field("dq_shift", float, "Size of the change", "veh/h", "`dq_change` without its sign.")
CHANGES = Layer(
    "hotspots",
    "Hotspots that change",
    "Point",
    (
        *_PLACE,
        Field("rank", int, "Rank", "", "By the size of the change."),
        Field(
            "change",
            str,
            "Change",
            "",
            "`new`, `worse`, `better`, `gone` or `same` (within 1%); or `starved` if it eases only "
            "because trips are stranded.",
        ),
        Field("dq_before", float, "Queue growth today", "veh/h", "Δq."),
        Field("dq_after", float, "Queue growth in the scenario", "veh/h", "Δq."),
        Field("dq_change", float, "Change in queue growth", "veh/h", "After less before."),
        DQ_SHIFT,
    ),
    "Each junction that is a hotspot today or in the scenario.",
)
FLOW_CHANGE = Field("change", float, "Change in flow", "veh/h", "After less before.")
LINK_CHANGES = Layer(
    "links",
    "Change in flows",
    "LineString",
    (
        *_ROAD,
        Field("status", str, "Status", "", "`kept`, `added` or `closed`."),
        Field("before", float, "Flow today", "veh/h", "After queues upstream."),
        Field("after", float, "Flow in the scenario", "veh/h", "Likewise."),
        FLOW_CHANGE,
    ),
    "The links of the scenario, and those that it closes.",
)
COMPARISON_RESULTS = (
    Field(
        "hours_change",
        float,
        "Change in vehicle-hours",
        "veh·h",
        "The verdict: running plus queued, with stranded trips left out of both runs.",
    ),
    Field("running_change", float, "Of which running", "veh·h", "Likewise."),
    Field("queued_change", float, "Of which queued", "veh·h", "Likewise."),
    Field("km_change", float, "Change in vehicle-kilometres", "veh·km", "Likewise. Needs a map."),
    Field(
        "completed_change", float, "Change in trips completed", "veh/h", "Stranded ones are lost."
    ),
    *(
        Field(f"{key}_{when}", float, f"{label} {words}", unit, text)
        for key, label, unit, text in (
            ("hours", "Vehicle-hours", "veh·h", "Of all trips that have a route."),
            ("km", "Vehicle-kilometres", "veh·km", "Of their whole routes."),
            ("completed", "Trips completed", "veh/h", "Neither stuck nor stranded."),
        )
        for when, words in (("before", "today"), ("after", "in the scenario"))
    ),
    replace(_RESULT["trips"], help="Today's, which the scenario carries too."),
    replace(_RESULT["stranded_trips"], help="Trips that lose their route."),
    *(
        Field(f"{word}_count", int, f"Hotspots: {word}", "", "By the field `change`.")
        for word in ("new", "worse", "better", "gone")
    ),
    Field(
        "rerouted_hours_change",
        float,
        "Change in vehicle-hours with re-routing",
        "veh·h",
        "Only if a closure seemed to help on fixed routes.",
    ),
    Field(
        "rerouted_completed_change", float, "Change in trips with re-routing", "veh/h", "Likewise."
    ),
)

SITE_SAVED = Field(
    "site_saved", float, "Saved by upgrading the site", "veh·h", "All its junctions.", 1
)
UPGRADES = Layer(
    "hotspots",
    "Upgrades",
    "Point",
    (
        *_PLACE,
        Field("rank", int, "Rank of the site", "", "By `site_saved`."),
        Field(
            "saved_h",
            float,
            "Saved by upgrading the junction",
            "veh·h",
            "It alone. Negative if it harms.",
            1,
        ),
        SITE_SAVED,
        *(_JUNCTION[key] for key in ("dq", "site", "site_dq", "site_lead")),
        Field("cost", float, "Cost of the site", "", "Empty if it cannot be changed.", 1),
        Field("chosen", int, "Chosen", "", "Its site's turn in the set for the budget, or 0."),
        Field("moves_to", str, "Queue moves to", "", "The junction that gains the most queue."),
        Field("moves_name", str, "Its streets", "", "That junction's name."),
        Field("moves_dq", float, "Queue that moves there", "veh/h", "When the site is upgraded."),
    ),
    "Each hotspot.",
)
CHOSEN = Layer(
    "chosen",
    "Chosen for the budget",
    "Point",
    (
        *_PLACE,
        Field("chosen", int, "Turn", "", "In the order of choosing."),
        Field("cost", float, "Cost", "", "Of the site.", 1),
        Field("step_saved", float, "Saved", "veh·h", "Beside the sites chosen before it.", 1),
    ),
    "The set's sites. Some may be hotspots only once others are upgraded.",
)
MOVED = Field("moves_dq", float, "Queue that moves", "veh/h", "The gain in Δq at its end.")
MOVES = Layer(
    "moves",
    "Where queues move",
    "LineString",
    (
        Field("from_jid", str, "Upgraded site", "", "Its leading junction."),
        Field("to_jid", str, "Junction that gains", "", "One of the three that gain most."),
        replace(_JUNCTION["name"], help="Of that junction."),
        Field("rank", int, "Rank of the site", "", "As in the upgrades."),
        MOVED,
    ),
    "A straight line from each site to where its queue goes if it alone is upgraded.",
)
UPGRADE_RESULTS = (
    Field("saved_hours", float, "Saved by the chosen set", "veh·h", "By solving with all of it."),
    Field("completed_gain", float, "More trips completed", "veh/h", "Likewise."),
    Field("spent", float, "Spent", "", "Of the budget."),
    Field("chosen_count", int, "Chosen sites", "", "Their number."),
    Field(
        "largest_saved_hours", float, "Saved at the largest queues", "veh·h", "For the same budget."
    ),
    Field("harmful_count", int, "Harmful upgrades", "", "Sites whose upgrade alone costs time."),
    Field("rerouted_saved_hours", float, "Saved with re-routing", "veh·h", "With `RECHECK`."),
    *(_RESULT[key] for key in ("queued_hours", "hotspot_count")),
)

CAUGHT = replace(FLOW, label="Flow of that traffic", help="After queues upstream.")
CATCHMENT_LINKS = Layer(
    "links",
    "Where its traffic drives",
    "LineString",
    (
        *_ROAD,
        CAUGHT,
        Field("share_pct", float, "Share of the link's flow", "%", "That is this traffic."),
    ),
    "The links that carry any of it.",
)
END_TRIPS = Field("trips", float, "Trips", "veh/h", "Routed through it, whether or not stuck.", 1)
_END = (
    *_PLACE,
    END_TRIPS,
    Field("share_pct", float, "Share of that traffic", "%", "Of its trips.", 1),
)
TRIP_ORIGINS = Layer("trip_starts", "Where its trips start", "Point", _END, "The largest first.")
TRIP_ENDS = Layer("trip_ends", "Where its trips end", "Point", _END, "The largest first.")
APPROACHES = Layer(
    "approaches",
    "Its approaches",
    "LineString",
    (
        *_ROAD,
        CAUGHT,
        Field("share_pct", float, "Share of what arrives", "%", "The rest starts there."),
    ),
    "The links by which that traffic arrives.",
)
CATCHMENT_RESULTS = (
    replace(_RESULT["trips"], help="Those routed through it."),
    Field("share_of_trips", float, "Share of all trips", "%", "Of those that have a route."),
    Field("inflow", float, "Inflow", "veh/h", "Those that are not stuck on the way to it."),
    Field("starting_here", float, "Trips that start there", "veh/h", "They use no approach."),
    Field(
        "clear_pct",
        float,
        "Fall that clears it",
        "%",
        "Of those trips, by solving again. Only for junctions; 0 if they have no queue.",
    ),
)

ROOM = Layer(
    "hotspots",
    "Hotspots that spill back",
    "Point",
    (*JUNCTION_FIELDS, *QUEUE_FIELDS),
    "Each hotspot, the soonest to spill first.",
)
QUEUES = Layer(
    "approaches",
    "Queues on approaches",
    "LineString",
    (
        *_ROAD,
        Field("vehicles", float, "Queued vehicles", "", "At the period's end."),
        *QUEUE_FIELDS,
    ),
    "The links that lead into a hotspot.",
)
ROOM_RESULTS = (
    _RESULT["hotspot_count"],
    Field("spill_count", int, "Hotspots that spill back", "", "Within the period."),
    Field("first_spill_min", float, "First spills after", "min", "Only if one does."),
)
