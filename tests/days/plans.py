"""A plan of the day's points, whatever state they are in."""

from tests.days.day import operation, require
from tests.days.evidence import doubts


@operation(weight=0.2)
def draw_a_plan(day):
    flagged = [
        row["name"] for row in day.get("points") if "east" in row and doubts(row) & {"unverified", "repeat_differs"}
    ]
    told = day.daemon.plan_warnings()
    count = next((said.params["count"] for said in told if said.code == "plotting.points_flagged"), 0)
    require(count >= len(flagged), "a plan tells of its flagged points", f"{flagged}: {told}")
