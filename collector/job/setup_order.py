"""Puts a job's setups in one list. The operator overrides the job file, which overrides the instrument."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from collector.job.setups import Confirmation, SetupBook
from collector.survey.flags import Flag
from collector.survey.plan import OPEN_END, Concern, FormerPart, Plan

_KEPT_BY_REORIENTING = ("station", "coordinates", "instrument_height", "target_height", "deflection")


def ordered_plans(book: SetupBook) -> list[Plan]:
    """List the setups in the order taken, the first from the job's first shot, each with what is in doubt about it."""
    by_first = {0: Plan("none", "none", "", 0)}
    for plan in _own_plans(book):
        by_first[plan.first] = plan
    _add_sent(book, by_first)
    _add_apart(book, by_first)
    plans = [_with_settled_height(book, by_first[first]) for first in sorted(by_first)]
    latest = {False: 0}  # the place of the last setup so far, of the job's own and of those apart
    for place, plan in enumerate(plans):
        if place and (before := latest.get(plan.is_apart)) is not None:
            plans[before], plans[place] = _meet(book, plans[before], plan)
        latest[plan.is_apart] = place
    plans = _numbered(book, _with_ends(book, plans))
    return [_with_doubts(book, plan) for plan in plans]


def _own_plans(book: SetupBook) -> list[Plan]:
    """List the file's and the operator's, by first shot; of two that share one, the later in this list holds.

    Once the operator sets up elsewhere than the file says, the setups that it foresaw no longer begin.
    """
    entries, declared = book.declared, book.standing()
    declared.sort(key=lambda plan: (plan.first, plan.source != "file", entries[plan.id].position))
    taken = {plan.first for plan in declared if plan.source != "file"}
    plans: list[Plan] = []
    foreseen, departed_at = None, -1
    for plan in declared:
        entry = entries[plan.id]
        if plan.source == "file":
            foreseen = plan.station
        elif entry.is_live and plan.station != foreseen:
            departed_at = max(departed_at, entry.position)
        if plan.source != "file" or entry.position > departed_at or plan.id in book.edits:
            plans.append(plan)
            continue
        held = next(other for other in reversed(plans) if other.reorient_on is None)
        is_chosen = held.id in book.confirmed or plans[-1].id in book.confirmed
        if held.station != plan.station and not is_chosen and plan.first not in taken:
            message = (
                f"The job file has a setup on {plan.station} from shot {book.readings.number_of(plan.first)}, but "
                f"yours holds. `collector confirm` keeps it; or say `collector setup {plan.station}` yourself."
            )
            concern = Concern(Flag.STATION_CONFLICT, message, plan.first)
            plans[-1] = replace(plans[-1], concerns=plans[-1].concerns or (concern,))
    return plans


def _add_sent(book: SetupBook, by_first: dict[int, Plan]) -> None:
    """A station from the stream starts a setup, unless one of the job's own is in force."""
    declared = sorted(first for first, plan in by_first.items() if plan.source != "none" and plan.reorient_on is None)
    followed_from = -1  # where the stream's stations were last taken up
    for sent in book.sent:
        if sent.id in book.removed:
            continue
        place = bisect_right(declared, sent.first) - 1
        if place < 0 or declared[place] <= followed_from or sent.id in book.adopted:
            plan = book.edited(sent.plan())
            by_first[plan.first] = plan
            followed_from = sent.first
        elif sent.is_of(plan := by_first[declared[place]]):
            by_first[plan.first] = sent.fill_in(plan)


def _add_apart(book: SetupBook, by_first: dict[int, Plan]) -> None:
    """A dump with no shot in common with the job has setups of its own, and the job's carries on around them."""
    for sent in book.sent_apart:
        if sent.id not in book.removed:
            plan = replace(book.edited(sent.plan()), is_apart=True)
            by_first.setdefault(plan.first, plan)
    for dump in book.apart:
        by_first.setdefault(dump.shots.start, Plan(dump.id, "none", "", dump.shots.start, is_apart=True))
        for first, plan in by_first.items():
            if first in dump.shots and plan.source == "operator":
                is_apart = dump.holds_inserted or (plan.reorient_on is not None and _is_within_apart(by_first, first))
                by_first[first] = replace(plan, is_apart=is_apart)


def _is_within_apart(by_first: dict[int, Plan], shot: int) -> bool:
    return by_first[max(first for first in by_first if first < shot)].is_apart


def _with_settled_height(book: SetupBook, plan: Plan) -> Plan:
    settled_to = book.height_settled_to.get(plan.id)
    return plan if settled_to is None else replace(plan, height_settled_to=settled_to)


def _meet(book: SetupBook, before: Plan, plan: Plan) -> tuple[Plan, Plan]:
    """Settle what a setup takes from the one before it, and where exactly it begins."""
    if plan.reorient_on is not None:
        values = {key: getattr(before, key) for key in _KEPT_BY_REORIENTING}
        values.update(station_is_settled=True, unmoved_to=_next_loss(book, plan.reorient_on + 1))
        settled_to = max(before.height_settled_to, plan.height_settled_to)
        return before, replace(plan, **values, resumed_first=before.began, height_settled_to=settled_to)
    if plan.source != "file" or plan.id in book.first_numbers:
        return before, plan
    # Rejected lines take no number, and missed shots take theirs late, so the setup may begin before the file says.
    readings, names = book.readings, book.readings.names
    missed = plan.first - ((book.declared[plan.id].spec.first_shot or 1) - 1) if book.is_counted(plan.id) else 0
    rejected = 0 if plan.id in book.confirmed else bisect_right(book.rejections, plan.first)
    lost = min(rejected + missed, plan.first - before.first - 1)
    if lost <= 0:
        return before, plan
    earliest = plan.first - lost
    sighted = [shot for shot in range(earliest, min(plan.first + 1, len(names))) if names[shot] in plan.backsights]
    if sighted == [plan.first]:
        return before, plan
    # The old station cannot be sighted from itself. Other names settle it once the file's first shot is in.
    looks_back = bool(sighted) and names[sighted[0]] == before.station
    is_plain = plan.first < len(names) and (plan.first not in sighted or len(plan.backsights) > 1)
    if looks_back or (sighted and is_plain):
        return before, replace(plan, first=sighted[0])
    if plan.id in book.confirmed:
        return before, plan
    cause = "Shots were missed" if missed else "A damaged line was rejected"
    message = (
        f"{cause}, so setup {plan.station} may begin before shot {readings.number_of(plan.first)}: "
        "check, and give its first shot with `collector edit setup`."
    )
    return replace(before, concerns=(*before.concerns, Concern(Flag.SETUP_BOUNDARY, message, earliest))), plan


def _with_ends(book: SetupBook, plans: Sequence[Plan]) -> list[Plan]:
    """Give each setup the end of its shots, and the gaps in them that belong to a dump's own setups."""
    ended: list[Plan] = []
    next_first = own_stop = OPEN_END
    gaps: tuple[range, ...] = ()
    for plan in reversed(plans):
        if plan.is_apart:
            stop = min([next_first, *(dump.shots.stop for dump in book.apart if dump.shots.stop > plan.first)])
            ended.append(replace(plan, stop=stop))
            gaps = (range(plan.first, stop), *gaps)
        else:
            ended.append(replace(plan, stop=own_stop, gaps=gaps))
            own_stop, gaps = plan.first, ()
        next_first = plan.first
    joined = book.readings.joined
    if not joined.is_unused:
        ended = [
            replace(p, is_late=p.first < len(book.readings) and bool(joined[p.first : p.stop].all())) for p in ended
        ]
    return ended[::-1]


def _numbered(book: SetupBook, plans: Sequence[Plan]) -> list[Plan]:
    """Number the setups in order. The numbers that format 1 gave to parts of setups stay among them."""
    readings = book.readings
    firsts = [readings.number_of(plan.first) for plan in plans]
    lowest_from = list(accumulate(reversed(firsts), min))[::-1]
    counts = list(accumulate(int(plan.source != "none") for plan in plans))
    former = [setup for setup in book.former if setup.id not in book.removed and setup.first_number not in firsts]
    homes = [holder_of(plans, readings.index_of(setup.first_number)) for setup in former]
    former = [setup for setup, home in zip(former, homes, strict=True) if home.source != "none"]
    former_firsts = [setup.first_number for setup in former]
    parts: dict[str, tuple[FormerPart, ...]] = {}
    for place, ((key, first), home) in enumerate(zip(former, (h for h in homes if h.source != "none"), strict=True)):
        stop = min((other for other in (*former_firsts, *lowest_from) if other > first), default=OPEN_END)
        number = counts[max(0, bisect_left(lowest_from, first) - 1)] + place + 1
        parts[home.id] = (*parts.get(home.id, ()), FormerPart(key, range(first, stop), number))
    return [
        replace(
            plan, number=count + bisect_left(former_firsts, lowest), first_number=first, former=parts.get(plan.id, ())
        )
        for plan, count, first, lowest in zip(plans, counts, firsts, lowest_from, strict=True)
    ]


def holder_of(plans: Sequence[Plan], shot: int) -> Plan:
    """Find the setup that a shot belongs to."""
    return next(plan for plan in reversed(plans) if plan.first <= shot < plan.stop)


def _with_doubts(book: SetupBook, plan: Plan) -> Plan:
    readings, (position, numbers) = book.readings, book.confirmed.get(plan.id, Confirmation())
    concerns = [*plan.concerns, *_open_orders(book, plan)]
    for sent in [sent for sent in book.conflicting(plan) if sent.position > position][:1]:
        message = (
            f"The instrument sent station {sent.station.name}, but the job's setup on {plan.station} holds. "
            "Choose: `collector confirm` keeps it, `collector confirm --use instrument` takes the instrument's."
        )
        concerns.append(Concern(Flag.STATION_CONFLICT, message, sent.first))
    # A file or a stream may well begin a setup the next morning; an operator's was made before the pause.
    start = plan.first + (plan.source != "operator")
    pauses = book.pauses[bisect_left(book.pauses, start) : bisect_left(book.pauses, plan.stop)]
    pauses = [shot for shot in pauses if not (position >= 0 and readings.number_of(shot) <= numbers.stop)]
    if position < 0:
        return replace(plan, concerns=tuple(concerns), pauses=tuple(pauses)) if concerns or pauses else plan
    # Coordinates that the instrument sends afterwards have not been looked at.
    is_settled = plan.station_is_settled or not any(s.position > position and s.is_of(plan) for s in book.sent[-1:])
    unmoved_to = _next_loss(book, readings.index_of(numbers.stop))
    plan = replace(plan, station_is_settled=is_settled, unmoved_to=unmoved_to, confirmed=numbers)
    return replace(plan, concerns=tuple(concerns), pauses=tuple(pauses))


def _open_orders(book: SetupBook, plan: Plan) -> Iterator[Concern]:
    readings = book.readings
    for _, numbers, yields_to_check in book.open_orders:
        start, stop = readings.index_of(numbers[0]), readings.index_of(numbers[-1]) + 1
        if plan.first <= start < plan.stop and not plan.is_apart and plan.source != "none":
            last = readings.number_of(min(stop, plan.stop) - 1)
            message = (
                f"Shots {numbers[0]} to {last} come from a dump that does not show their setup: check it, and confirm."
            )
            yield Concern(Flag.SETUP_BOUNDARY, message, start, stop, yields_to_check)
    for dump in book.apart if plan.source == "operator" and plan.id not in book.confirmed else ():
        if plan.first in dump.shots and plan.stop > dump.shots.stop:
            message = (
                f"This setup was inserted among a dump's shots, and holds for later ones too. If the instrument is "
                f"not on {plan.station}, make a new setup; if it is, confirm."
            )
            yield Concern(Flag.SETUP_BOUNDARY, message, dump.shots.stop, yields_to_check=True)


def _next_loss(book: SetupBook, shot: int) -> int:
    """Find the first shot from that one on that follows a rejected line, which may have been a new station."""
    place = bisect_left(book.rejections, shot)
    return book.rejections[place] if place < len(book.rejections) else OPEN_END
