"""Time five scenarios, and measures at ten sites, in Heidelberg under the city preset.

python tools/benchmark_schemes.py [scenarios] [measures]. Each part starts from the road file.
"""

from __future__ import annotations

import argparse
import sys
import time

from build_zip import ROOT

sys.path.insert(0, str(ROOT))

import mcm
from mcm.base.tables import table_rows
from mcm.scenarios.controls import NewControl
from mcm.scenarios.lanes import NewLanes

_ROADS = ROOT.parent / "shared" / "cities" / "heidelberg_with_bans.osm.pbf"


def scenarios(today: mcm.Solution) -> None:
    """Compare two closures, a speed limit, a road diet and a roundabout with today."""
    worst = today.hotspots["jid"][0]
    by_name = {
        "A bridge closed": mcm.Scenario().close("Theodor-Heuss-Brücke"),
        "A street closed": mcm.Scenario().close("Ladenburger Straße"),
        "20 km/h": mcm.Scenario().set_speed("Bergheimer Straße", 20),
        "One lane on a bridge": mcm.Scenario(changes=(NewLanes("Ernst-Walz-Brücke", 1),)),
        "A roundabout": mcm.Scenario(changes=(NewControl(worst, "roundabout"),)),
    }
    for name, scenario in by_name.items():
        start = time.process_time()
        figures = mcm.studies.compare(today, scenario).summary
        hours = f"{figures['hours_change']:+.1f} ± {figures['hours_margin']:.1f} h"
        print(f"{name}: {hours}, in {time.process_time() - start:.1f} s", flush=True)


def measures(today: mcm.Solution) -> None:
    """Rank the measures at the ten worst sites."""
    found = mcm.studies.upgrades(today)
    for row in table_rows(found.tables["measures"]):
        keys = ("screened_h", "saved_h", "margin_h", "own_saved")
        hours = "|".join(f"{row[key]:.1f}" for key in keys)
        print(f"|{row['name']}|{row['measure']}|{hours}|{row['effect']}|")
    print(*found.notes[-5:], sep="\n")


def main() -> None:
    """Print each part's results and its seconds."""
    parts = {"scenarios": (scenarios, 60), "measures": (measures, 180)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for name in parser.parse_args().parts:
        run_part, target = parts[name]
        clock, processor = time.perf_counter(), time.process_time()
        today = mcm.Model(mcm.read_roads(_ROADS, preset="city"), preset="city").solve()
        print(f"Reading and solving today: {time.process_time() - processor:.1f} s", flush=True)
        run_part(today)
        print(
            f"{name}: {time.perf_counter() - clock:.0f} s in all, and "
            f"{time.process_time() - processor:.0f} s of processor time. The target is {target} s."
        )


if __name__ == "__main__":
    main()
