"""Which mistakes the readings could reveal, and so which wrong positions must be flagged.

The field book says which mistakes each position rests on. A mistake is *revealed* by a witness: a sighting of a known
mark that misses it widely, and that rests on no other mistake. A wrong position may go unflagged only if it rests on a
mistake that is not revealed.
"""

from tests.days.field import CONTROL, FREE, PEGS, apart

RIGHT = 0.010  # the instruments round to 1 mm and 1″, and a traverse adds that up
WIDE = 0.2  # a miss that no allowance for sigmas or closure explains
INFORMATION = {"trial"}
# The job may raise these with nobody at fault, for want of what only the crew knows.
QUESTIONS = {"setup_boundary", "target_height_in_doubt", "target_height_conflict", "correction_in_doubt"}


def doubts(row):
    return set(row["flags"]) - INFORMATION


def foresights(day, name):
    return [reading for reading in day.readings if reading.purpose == "foresight" and reading.name == name]


def free_stand(day, name):
    return next(stand for stand in day.stands if stand.station == name)


def orienting(stand):
    """Give the sightings that orient a stand: its backsight, or after a knock its checks on that mark."""
    if stand.knocked_from:
        return [reading for reading in stand.readings if reading.name == stand.backsight]
    return [reading for reading in stand.readings if reading.purpose == "backsight"]


def causes_in_mark(day, name):
    if name in FREE:
        return causes_in_stand(day, free_stand(day, name))
    own = {day.mistyped[name]} if name in day.mistyped else set()
    return own.union(*(causes_of(day, reading) for reading in foresights(day, name)))


def causes_in_stand(day, stand):
    if stand.knocked_from:
        rests_on = causes_in_stand(day, stand.knocked_from)
    else:
        marks = FREE.get(stand.station, (stand.station, stand.backsight))
        rests_on = set().union(*(causes_in_mark(day, name) for name in marks))
    return rests_on.union(stand.mistakes, *map(causes_in_reading, orienting(stand)))


def causes_in_reading(reading):
    """A wrong pole that shows at one station says nothing of its height at another, so there it is another cause."""
    return {(mistake, reading.stand) for mistake in reading.mistakes}


def causes_of(day, reading):
    """Give the standing mistakes that a reading's position may rest on."""
    return causes_in_stand(day, reading.stand) | causes_in_reading(reading)


def stands_under(day, stand):
    """Give a stand, and those from which its station was fixed."""
    fixed_from = [reading.stand for reading in foresights(day, stand.station)[:1]]
    return {stand}.union(*(stands_under(day, other) for other in fixed_from))


class Evidence:
    """What the readings in the job reveal just now."""

    def __init__(self, day, shots):
        self.day, self.witnesses = day, {}
        for reading, row in zip(day.in_job, shots, strict=True):
            if reading.called in CONTROL + PEGS and reading.purpose != "foresight":
                self._hear(reading, row, shots)

    def _hear(self, reading, row, shots):
        day = self.day
        fixes = [shots[fix.number - 1] for fix in foresights(day, reading.called) if fix.number]
        mark = day.given.get(reading.called) or (fixes[0] if fixes else {"flags": []})
        causes = causes_of(day, reading) | causes_in_mark(day, reading.called)
        is_heard = not reading.is_vouched_for and not QUESTIONS & {*row["flags"], *mark.get("flags", ())}
        if is_heard and len(causes) == 1 and apart(row, mark) > WIDE:
            self.witnesses.setdefault(causes.pop(), []).append(reading)

    def against(self, reading):
        """Give the witnesses against a reading's position, or None if it rests on a mistake that has none."""
        causes = causes_of(self.day, reading)
        if not causes and self.day.solution != "measured":  # which spreads a mistake over the whole network
            return None if self.day.mistakes() else []
        found = {cause: self.witnesses.get(cause, []) for cause in causes}
        if reading.purpose != "foresight":  # later setups can show a wrong peg, but not the pole of a side shot
            for cause in causes_in_reading(reading):
                found[cause] = [witness for witness in found[cause] if witness.stand is reading.stand]
        return [witness for witnesses in found.values() for witness in witnesses] if all(found.values()) else None
