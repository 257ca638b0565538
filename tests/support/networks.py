"""Networks as .gkf text, and jobs with readings to spare."""

import json
import math
from contextlib import closing

from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.office.adjust import adjust_job
from tests.support.daemon import run

TAGS = {"zenith": "z-angle", "slope_distance": "s-distance", "horizontal_distance": "distance"}


def gkf(body, network='axes-xy="en"', defaults="", parameters=""):
    return (
        f'<?xml version="1.0" ?>\n<gama-local>\n<network {network}>\n<parameters {parameters}/>\n'
        f"<points-observations {defaults}>\n{body}\n</points-observations>\n</network>\n</gama-local>\n"
    )


def as_gkf(case, *, starts=True, axes="en", clockwise=True):
    """A published case, in gon."""
    solved, lines = "xyz"[: case["dimension"]], []
    for role, points in (("fix", case["fixed"]), ("adj", case["approximate"])):
        for name, point in points.items():
            along = {"e": point["e"], "w": -point["e"], "n": point["n"], "s": -point["n"]}
            place = f'x="{along[axes[0]]}" y="{along[axes[1]]}"' + (f' z="{point["u"]}"' if "u" in point else "")
            lines.append(f'<point id="{name}" {place if starts or role == "fix" else ""} {role}="{solved}"/>')
    for station in case["stations"]:
        lines.append(f'<obs from="{station["at"]}" from_dh="{station["instrument_height"]}">')
        for read in station["observations"]:
            value, sigma = read["value"], read["sigma"] * 1000
            if not read["type"].endswith("distance"):
                value, sigma = (value if clockwise or read["type"] == "zenith" else 360 - value) / 0.9, sigma / 0.09
            ends = f'bs="{read["backsight"]}" fs="{read["to"]}"' if "backsight" in read else f'to="{read["to"]}"'
            tag = TAGS.get(read["type"], read["type"])
            lines.append(f'<{tag} {ends} val="{value!r}" stdev="{sigma!r}" to_dh="{read.get("target_height", 0)}"/>')
        lines.append("</obs>")
    angles = "left-handed" if clockwise else "right-handed"
    scaling = "aposteriori" if case["expected"]["sigmas_scaled_by_variance_factor"] else "apriori"
    return gkf("\n".join(lines), f'axes-xy="{axes}" angles="{angles}"', parameters=f'sigma-act="{scaling}"')


def plan_gkf(places, fixed, directions="", distances="", azimuths=""):
    """Exact readings between one-letter points. Each argument lists lines, such as "AB AC"."""
    lines = [
        f'<point id="{name}" x="{x}" y="{y}" fix="xy"/>' if name in fixed else f'<point id="{name}" adj="xy"/>'
        for name, (x, y) in places.items()
    ]
    for station in places:
        lines.append(f'<obs from="{station}">')
        for tag, pairs in (("direction", directions), ("distance", distances), ("azimuth", azimuths)):
            for target in (pair[1] for pair in pairs.split() if pair[0] == station):
                east, north = (b - a for a, b in zip(places[station], places[target], strict=True))
                gon = math.degrees(math.atan2(east, north)) / 0.9 + (tag == "direction") * 37 * ord(station)
                value = math.hypot(east, north) if tag == "distance" else gon % 400
                lines.append(f'<{tag} to="{target}" val="{value!r}" stdev="5"/>')
        lines.append("</obs>")
    return gkf("\n".join(lines))


def adjust_text(folder, text, *options, status=0):
    """The JSON, or the message of a refusal."""
    path = folder / "network.gkf"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    result = run("adjust", path, "--format", "json", *options, status=status)
    return result.stderr if status else json.loads(result.stdout)


def by_name(rows):
    return {row["name"]: row for row in rows}


def snapshot(desk):
    """The adjustment, as the command works it out beside a running daemon."""
    with closing(Journal(desk.job)) as journal:
        return adjust_job(load(journal))


def apply(desk, **query):
    done = snapshot(desk)
    desk.call("POST", "adjustments", done.action.given(), **query)
    return done.report


def traverse(desk, stations, braces=None, **aim):
    """From the second of the stations to the last but one. `braces` names more to shoot from each."""
    names = stations.split()
    for number, (back, station, fore) in enumerate(zip(names, names[1:], names[2:], strict=False)):
        desk.set_up(station, back, orientation=number + 0.5)
        desk.shoot(back, fore, *(braces or {}).get(station, "").split(), **aim)
