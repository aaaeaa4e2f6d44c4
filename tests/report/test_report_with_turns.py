"""The report of the junction model, and of drivers who re-route."""

import re

import numpy as np

from mcm import Model, Scenario, Settings, read_roads, studies
from mcm.base.progress import Progress
from mcm.jobs.sweep.study import rough_sweep
from mcm.report.page import report_page


def report_of(solution, folder):
    solution.write(folder / "r.html")
    return (folder / "r.html").read_text("utf-8")


def table_of_sites(page):
    """Give its rows, each by the headings."""
    table = page.partition("worst sites</h2>")[2].partition("</table>")[0]
    headings = re.findall(r"<th(?: [^>]*)?>(.*?)</th>", table)
    rows = re.findall(r"<tr>(<td.*?)</tr>", table)
    return [dict(zip(headings, re.findall(r"<td[^>]*>(.*?)</td>", row))) for row in rows]


def test_sites_are_ranked_by_hours_lost_even_with_no_hotspot(town, tmp_path):
    network = read_roads(town, settings=Settings(site_distance=220))  # Sites of several junctions.
    solution = Model(network, junction_model="turns", sample=2000).solve(trips=2000)
    assert solution.summary["hotspot_count"] == 0
    page = report_of(solution, tmp_path)
    rows = table_of_sites(page)

    junctions = solution.junctions
    hours = np.sort(junctions["site_lost"][junctions["site_lead"] == 1])[::-1]
    assert [row["Time lost (veh·h)"] for row in rows] == [f"{lost:.1f}" for lost in hours[:20]]
    sites = [junctions["site_rank"] == int(row["Rank"]) for row in rows]
    assert max(site.sum() for site in sites) > 1
    for row, site in zip(rows, sites):
        assert row["Level of service"] == max(junctions["los"][site])
        assert row["Inflow ÷ capacity"] == f"{junctions['vc'][site].max():.2f}"
    assert rows[0]["Control"] == "signals (guessed)"

    assert page.count("<h3>Best measure</h3>") == 10
    assert "next to choke" not in page  # The sweep would take as long as the run.
    assert "Signal timings are assumed" in page
    assert "knows no signal plans" not in page
    assert 'class="warning"' not in page


def test_a_queue_that_is_still_listed_is_not_called_avoidable(town, tmp_path):
    solution = Model(read_roads(town), routing="reroute", sample=2000).solve(stuck=10)
    assert "avoidable" in solution.hotspots["outcome"]
    words = {row["Queue with re-routing"] for row in table_of_sites(report_of(solution, tmp_path))}
    assert "much smaller" in words
    assert "avoidable" not in words


def test_a_sweep_and_a_comparison_that_were_made_are_shown(town):
    solution = Model(read_roads(town), junction_model="turns", sample=1000).solve(trips=2000)
    today = solution.solved
    street = today.network.links.name[today.flows.links.argmax()]
    page = report_page(
        today,
        Settings(),
        "town",
        Progress(None),
        rough_sweep(today, Progress(None)),
        title="For the council",
        comparison=studies.compare(solution, Scenario(name="Slow").set_speed(street, 10)),
    )
    headings = re.findall(r"<h[123][^>]*>(.*?)</h", page)
    wanted = ["For the council", "The junctions next to choke", "Slow", "Assumptions"]
    assert [heading for heading in headings if heading in wanted] == wanted
    assert "“Slow”: costs (+" in page.partition("</section>")[0]


def test_the_report_can_be_cancelled_at_each_site(town):
    today = Model(read_roads(town), junction_model="turns", sample=1000).solve(trips=2000).solved
    shares = []
    report_page(today, Settings(), "town", Progress(lambda done, _: shares.append(done)))
    assert len(set(shares)) >= 20
