"""Puts a job's setups in one list. The operator overrides the job file, which overrides the instrument."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from collector.job.state.setup_book import Confirmation, SetupBook
from collector.messages import message, remedies, remedy
from collector.survey.flags import Flag
from collector.survey.setups.declaration import OPEN_END, Concern, FormerPart, SetupDeclaration

_KEPT_BY_REORIENTING = ("station", "coordinates", "instrument_height", "target_height", "deflection")


def ordered_setups(book: SetupBook) -> list[SetupDeclaration]:
    """List the setups in the order taken, the first from the job's first shot, each with what is in doubt about it."""
    by_first = {0: SetupDeclaration("none", "none", "", 0)}
    for declaration in _own_setups(book):
        by_first[declaration.first] = declaration
    _add_sent(book, by_first)
    _add_apart(book, by_first)
    declarations = [_with_settled_height(book, by_first[first]) for first in sorted(by_first)]
    latest = {False: 0}  # the place of the last setup so far, of the job's own and of those apart
    for place, declaration in enumerate(declarations):
        if place and (before := latest.get(declaration.is_apart)) is not None:
            declarations[before], declarations[place] = _meet(book, declarations[before], declaration)
        latest[declaration.is_apart] = place
    declarations = _numbered(book, _with_ends(book, declarations))
    return [_with_doubts(book, declaration) for declaration in declarations]


def _own_setups(book: SetupBook) -> list[SetupDeclaration]:
    """List the file's and the operator's, by first shot; of two that share one, the later in this list holds.

    Once the operator sets up elsewhere than the file says, the setups that it foresaw no longer begin.
    """
    entries, declared = book.declared, book.standing()
    declared.sort(
        key=lambda declaration: (declaration.first, declaration.source != "file", entries[declaration.id].position)
    )
    taken = {declaration.first for declaration in declared if declaration.source != "file"}
    declarations: list[SetupDeclaration] = []
    foreseen, departed_at = None, -1
    for declaration in declared:
        entry = entries[declaration.id]
        if declaration.source == "file":
            foreseen = declaration.station
        elif entry.is_live and declaration.station != foreseen:
            departed_at = max(departed_at, entry.position)
        if declaration.source != "file" or entry.position > departed_at or declaration.id in book.edits:
            declarations.append(declaration)
            continue
        held = next(other for other in reversed(declarations) if other.reorient_on is None)
        is_chosen = held.id in book.confirmed or declarations[-1].id in book.confirmed
        if held.station != declaration.station and not is_chosen and declaration.first not in taken:
            said = message(
                "order.file_setup_overruled",
                "The job file has a setup on {station} from shot {shot}, but yours holds.",
                station=declaration.station,
                shot=book.readings.number_of(declaration.first),
                remedy=remedy(
                    "order.keep_or_set_up",
                    "Accept yours, or make the setup on {station} yourself.",
                    terminal="`collector confirm` keeps it; or say `collector setup {station}` yourself.",
                    station=declaration.station,
                ),
            )
            concern = Concern(Flag.STATION_CONFLICT, said, declaration.first)
            declarations[-1] = replace(declarations[-1], concerns=declarations[-1].concerns or (concern,))
    return declarations


def _add_sent(book: SetupBook, by_first: dict[int, SetupDeclaration]) -> None:
    """A station from the stream starts a setup, unless one of the job's own is in force."""
    declared = sorted(
        first
        for first, declaration in by_first.items()
        if declaration.source != "none" and declaration.reorient_on is None
    )
    followed_from = -1  # where the stream's stations were last taken up
    for sent in book.sent:
        if sent.id in book.removed:
            continue
        place = bisect_right(declared, sent.first) - 1
        if place < 0 or declared[place] <= followed_from or sent.id in book.adopted:
            declaration = book.edited(sent.declaration())
            by_first[declaration.first] = declaration
            followed_from = sent.first
        elif sent.is_of(declaration := by_first[declared[place]]):
            by_first[declaration.first] = sent.fill_in(declaration)


def _add_apart(book: SetupBook, by_first: dict[int, SetupDeclaration]) -> None:
    """A dump with no shot in common with the job has setups of its own, and the job's carries on around them."""
    for sent in book.sent_apart:
        if sent.id not in book.removed:
            declaration = replace(book.edited(sent.declaration()), is_apart=True)
            by_first.setdefault(declaration.first, declaration)
    for dump in book.apart:
        by_first.setdefault(dump.shots.start, SetupDeclaration(dump.id, "none", "", dump.shots.start, is_apart=True))
        for first, declaration in by_first.items():
            if first in dump.shots and declaration.source == "operator":
                is_apart = dump.holds_inserted or (
                    declaration.reorient_on is not None and _is_within_apart(by_first, first)
                )
                by_first[first] = replace(declaration, is_apart=is_apart)


def _is_within_apart(by_first: dict[int, SetupDeclaration], shot: int) -> bool:
    return by_first[max(first for first in by_first if first < shot)].is_apart


def _with_settled_height(book: SetupBook, declaration: SetupDeclaration) -> SetupDeclaration:
    settled_to = book.height_settled_to.get(declaration.id)
    return declaration if settled_to is None else replace(declaration, height_settled_to=settled_to)


def _meet(
    book: SetupBook, before: SetupDeclaration, declaration: SetupDeclaration
) -> tuple[SetupDeclaration, SetupDeclaration]:
    """Settle what a setup takes from the one before it, and where exactly it begins."""
    if declaration.reorient_on is not None:
        values = {key: getattr(before, key) for key in _KEPT_BY_REORIENTING}
        values.update(station_is_settled=True, unmoved_to=_next_loss(book, declaration.reorient_on + 1))
        settled_to = max(before.height_settled_to, declaration.height_settled_to)
        return before, replace(declaration, **values, resumed_first=before.began, height_settled_to=settled_to)
    if declaration.source != "file" or declaration.id in book.first_numbers:
        return before, declaration
    # Rejected lines take no number, and missed shots take theirs late, so the setup may begin before the file says.
    readings, names = book.readings, book.readings.names
    missed = (
        declaration.first - ((book.declared[declaration.id].spec.first_shot or 1) - 1)
        if book.is_counted(declaration.id)
        else 0
    )
    rejected = 0 if declaration.id in book.confirmed else bisect_right(book.rejections, declaration.first)
    lost = min(rejected + missed, declaration.first - before.first - 1)
    if lost <= 0:
        return before, declaration
    earliest = declaration.first - lost
    sighted = [
        shot
        for shot in range(earliest, min(declaration.first + 1, len(names)))
        if names[shot] in declaration.backsights
    ]
    if sighted == [declaration.first]:
        return before, declaration
    # The old station cannot be sighted from itself. Other names settle it once the file's first shot is in.
    looks_back = bool(sighted) and names[sighted[0]] == before.station
    is_plain = declaration.first < len(names) and (declaration.first not in sighted or len(declaration.backsights) > 1)
    if looks_back or (sighted and is_plain):
        return before, replace(declaration, first=sighted[0])
    if declaration.id in book.confirmed:
        return before, declaration
    station, shot = declaration.station, readings.number_of(declaration.first)
    if missed:
        said = message(
            "order.begins_earlier_after_gap",
            "Shots were missed, so setup {station} may begin before shot {shot}.",
            station=station,
            shot=shot,
            remedy=remedies.GIVE_FIRST_SHOT,
        )
    else:
        said = message(
            "order.begins_earlier_after_damage",
            "A damaged line was rejected, so setup {station} may begin before shot {shot}.",
            station=station,
            shot=shot,
            remedy=remedies.GIVE_FIRST_SHOT,
        )
    return replace(before, concerns=(*before.concerns, Concern(Flag.SETUP_BOUNDARY, said, earliest))), declaration


def _with_ends(book: SetupBook, declarations: Sequence[SetupDeclaration]) -> list[SetupDeclaration]:
    """Give each setup the end of its shots, and the gaps in them that belong to a dump's own setups."""
    ended: list[SetupDeclaration] = []
    next_first = own_stop = OPEN_END
    gaps: tuple[range, ...] = ()
    for declaration in reversed(declarations):
        if declaration.is_apart:
            stop = min([next_first, *(dump.shots.stop for dump in book.apart if dump.shots.stop > declaration.first)])
            ended.append(replace(declaration, stop=stop))
            gaps = (range(declaration.first, stop), *gaps)
        else:
            ended.append(replace(declaration, stop=own_stop, gaps=gaps))
            own_stop, gaps = declaration.first, ()
        next_first = declaration.first
    joined = book.readings.joined
    if not joined.is_unused:
        ended = [
            replace(p, is_late=p.first < len(book.readings) and bool(joined[p.first : p.stop].all())) for p in ended
        ]
    return ended[::-1]


def _numbered(book: SetupBook, declarations: Sequence[SetupDeclaration]) -> list[SetupDeclaration]:
    """Number the setups in order. The numbers that format 1 gave to parts of setups stay among them."""
    readings = book.readings
    firsts = [readings.number_of(declaration.first) for declaration in declarations]
    lowest_from = list(accumulate(reversed(firsts), min))[::-1]
    counts = list(accumulate(int(declaration.source != "none") for declaration in declarations))
    former = [setup for setup in book.former if setup.id not in book.removed and setup.first_number not in firsts]
    homes = [holder_of(declarations, readings.index_of(setup.first_number)) for setup in former]
    former = [setup for setup, home in zip(former, homes, strict=True) if home.source != "none"]
    former_firsts = [setup.first_number for setup in former]
    parts: dict[str, tuple[FormerPart, ...]] = {}
    for place, ((key, first), home) in enumerate(zip(former, (h for h in homes if h.source != "none"), strict=True)):
        stop = min((other for other in (*former_firsts, *lowest_from) if other > first), default=OPEN_END)
        number = counts[max(0, bisect_left(lowest_from, first) - 1)] + place + 1
        parts[home.id] = (*parts.get(home.id, ()), FormerPart(key, range(first, stop), number))
    return [
        replace(
            declaration,
            number=count + bisect_left(former_firsts, lowest),
            first_number=first,
            former=parts.get(declaration.id, ()),
        )
        for declaration, count, first, lowest in zip(declarations, counts, firsts, lowest_from, strict=True)
    ]


def holder_of(declarations: Sequence[SetupDeclaration], shot: int) -> SetupDeclaration:
    """Find the setup that a shot belongs to."""
    return next(declaration for declaration in reversed(declarations) if declaration.first <= shot < declaration.stop)


def _with_doubts(book: SetupBook, declaration: SetupDeclaration) -> SetupDeclaration:
    readings, (position, numbers) = book.readings, book.confirmed.get(declaration.id, Confirmation())
    concerns = [*declaration.concerns, *_open_orders(book, declaration)]
    for sent in [sent for sent in book.conflicting(declaration) if sent.position > position][:1]:
        said = message(
            "order.instrument_station",
            "The instrument sent station {sent}, but the job's setup on {station} holds.",
            sent=sent.station.name,
            station=declaration.station,
            remedy=remedies.CHOOSE_SOURCE,
        )
        concerns.append(Concern(Flag.STATION_CONFLICT, said, sent.first))
    # A file or a stream may well begin a setup the next morning; an operator's was made before the pause.
    start = declaration.first + (declaration.source != "operator")
    pauses = book.pauses[bisect_left(book.pauses, start) : bisect_left(book.pauses, declaration.stop)]
    pauses = [shot for shot in pauses if not (position >= 0 and readings.number_of(shot) <= numbers.stop)]
    if position < 0:
        return (
            replace(declaration, concerns=tuple(concerns), pauses=tuple(pauses)) if concerns or pauses else declaration
        )
    # Coordinates that the instrument sends afterwards have not been looked at.
    is_settled = declaration.station_is_settled or not any(
        s.position > position and s.is_of(declaration) for s in book.sent[-1:]
    )
    unmoved_to = _next_loss(book, readings.index_of(numbers.stop))
    declaration = replace(declaration, station_is_settled=is_settled, unmoved_to=unmoved_to, confirmed=numbers)
    return replace(declaration, concerns=tuple(concerns), pauses=tuple(pauses))


def _open_orders(book: SetupBook, declaration: SetupDeclaration) -> Iterator[Concern]:
    readings = book.readings
    for _, numbers, yields_to_check in book.open_orders:
        start, stop = readings.index_of(numbers[0]), readings.index_of(numbers[-1]) + 1
        if declaration.first <= start < declaration.stop and not declaration.is_apart and declaration.source != "none":
            last = readings.number_of(min(stop, declaration.stop) - 1)
            said = message(
                "order.dump_shows_no_setup",
                "Shots {first} to {last} come from a dump that does not show their setup: check it.",
                first=numbers[0],
                last=last,
                remedy=remedies.CONFIRM,
            )
            yield Concern(Flag.SETUP_BOUNDARY, said, start, stop, yields_to_check)
    for dump in book.apart if declaration.source == "operator" and declaration.id not in book.confirmed else ():
        if declaration.first in dump.shots and declaration.stop > dump.shots.stop:
            said = message(
                "order.inserted_in_dump",
                "This setup was inserted among a dump's shots, and holds for later ones too. If the "
                "instrument is not on {station}, make a new setup.",
                station=declaration.station,
                remedy=remedies.CONFIRM,
            )
            yield Concern(Flag.SETUP_BOUNDARY, said, dump.shots.stop, yields_to_check=True)


def _next_loss(book: SetupBook, shot: int) -> int:
    """Find the first shot from that one on that follows a rejected line, which may have been a new station."""
    place = bisect_left(book.rejections, shot)
    return book.rejections[place] if place < len(book.rejections) else OPEN_END
