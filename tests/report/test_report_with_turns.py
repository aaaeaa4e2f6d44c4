"""The report of the junction model, and of drivers who re-route."""

import re

import numpy as np
import pytest

from mcm import Model, Settings, read_roads


def report_of(solution, folder):
    solution.write(folder / "r.html")
    return (folder / "r.html").read_text("utf-8")


def first_table(page):
    """Give its rows, each by the headings."""
    table = page.partition("</table>")[0]
    headings = re.findall(r"<th(?: [^>]*)?>(.*?)</th>", table)
    rows = re.findall(r"<tr>(<td.*?)</tr>", table)
    return [dict(zip(headings, re.findall(r"<td[^>]*>(.*?)</td>", row))) for row in rows]


def test_sites_are_ranked_by_hours_lost_even_with_no_hotspot(town, tmp_path):
    network = read_roads(town, settings=Settings(site_distance=220))  # Sites of several junctions.
    solution = Model(network, junction_model="turns", sample=2000).solve(trips=2000)
    assert solution.summary["hotspot_count"] == 0
    page = report_of(solution, tmp_path)
    rows = first_table(page)

    junctions = solution.junctions
    hours = np.sort(junctions["site_lost"][junctions["site_lead"] == 1])[::-1]
    assert [row["Time lost (veh·h)"] for row in rows] == [f"{lost:.1f}" for lost in hours[:20]]
    sites = [junctions["site_rank"] == int(row["Rank"]) for row in rows]
    assert max(site.sum() for site in sites) > 1
    for row, site in zip(rows, sites):
        assert row["Level of service"] == max(junctions["los"][site])
        assert row["Inflow ÷ capacity"] == f"{junctions['vc'][site].max():.2f}"
    assert rows[0]["Control"] == "signals (guessed)"

    radii = [float(radius) for radius in re.findall(r'<circle [^>]* r="(.*?)"', page)]
    assert radii[:3] == pytest.approx(16 * np.sqrt(hours[:3] / hours[0]), abs=0.06)
    assert "Signal timings are assumed" in page
    assert "knows no signal plans" not in page
    assert 'class="warning"' not in page


def test_a_queue_that_is_still_listed_is_not_called_avoidable(town, tmp_path):
    solution = Model(read_roads(town), routing="reroute", sample=2000).solve(stuck=10)
    assert "avoidable" in solution.hotspots["outcome"]
    words = {row["Queue with re-routing"] for row in first_table(report_of(solution, tmp_path))}
    assert "much smaller" in words
    assert "avoidable" not in words
