"""Read and match counts as a fit does, without the fit."""

from plans import degrees

from mcm.jobs.fit.count_checks import plausibility_notes
from mcm.jobs.fit.count_fields import Columns
from mcm.jobs.fit.count_lines import on_their_roads
from mcm.jobs.fit.counts import read_counts
from mcm.jobs.fit.matching import match_counts
from mcm.jobs.fit.streets import Streets


def matched(network, path, **columns):
    """Give each count's status, or the ends of its links in metres; then the counts and notes."""
    notes = []
    streets = Streets(network, lambda: None)
    counts = read_counts(path, Columns(**columns), streets, notes)
    counts = on_their_roads(counts, streets, 30, lambda: None)
    sites, status = match_counts(counts, streets, 30, notes, lambda: None)
    if len(sites.row):
        notes += plausibility_notes(counts, sites, streets)
    at = [tuple(x) for x in (network.shapes.degrees / degrees((1, 1))).round().astype(int).tolist()]
    found = status.tolist()
    for row, links in zip(sites.row, sites.links.tolil().rows):
        found[row] = {(at[network.tails[x]], at[network.heads[x]]) for x in links}
    said = "\n".join(f"Warning: {note}" if note.warning else str(note) for note in notes)
    return found, counts, said
