"""What stands on an entry of the history, and would fall with it."""

from collector.job.actions.kinds import Divide, PutPoints, TakeFromOffice
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, plural


def undo_warnings(state: JobState, entry: int) -> list[Message]:
    """Warn of the setups that stand on, or are oriented by, the points that an entry added."""
    action = next((done.action for done in state.history if done.position == entry), None)
    if not isinstance(action, PutPoints | Divide | TakeFromOffice):
        return []
    points = action.things.points if isinstance(action, TakeFromOffice) else action.points
    added, marks, stations = {point.name for point in points}, dict[str, None](), []
    for setup in state.survey.setups:
        rests_on = (setup.declaration.station, *(sight.name for sight in setup.backsights if sight.used))
        if used := [name for name in rests_on if name in added]:
            marks.update(dict.fromkeys(used))
            stations.append(setup.declaration.station)
    if not stations:
        return []
    return [
        plural(
            "previews.setups_rest_on_it",
            "The setup on {stations} rests on {marks}. Its shots will move, or lose their positions.",
            "The setups on {stations} rest on {marks}. Their shots will move, or lose their positions.",
            count=len(stations),
            stations=Listed(stations),
            marks=Listed(marks),
        )
    ]
