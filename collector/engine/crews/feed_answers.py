"""What a crew does with the office's things: it lets new ones join, and accepts or declines the rest."""

from collections.abc import Sequence

from collector.engine.corrections.whole_job import check_codes
from collector.engine.crews.feed_format import digest
from collector.engine.crews.feed_review import OfficeReview, review_of
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Changed, NotFound
from collector.job.actions.office_kinds import KeepOwn, TakeFromOffice, ThingKey
from collector.messages import Listed, message
from collector.reports.results.effect import Effect

UNNOTICED = 0.001  # metres by which new things may move a shot: they can shift the height that stands in for none


def join_new(engine: Engine) -> None:
    """Take the things that are new, as one entry. If they would move a shot, they wait like any change."""
    engine.store()
    review = review_of(engine.state, afresh=True)
    if not (review and review.new):
        return
    action = review.taking(review.new, accepted=False)
    if action.things.points and len(engine.state.readings) and _moves_shots(tried(engine, action)):
        review.new.clear()
        return
    engine.apply(action, check_codes)


def _moves_shots(effect: Effect) -> bool:
    counts = effect["shots_placed"], effect["shots_unplaced"], effect["heights_gained"], effect["heights_lost"]
    return any(counts) or max(effect["largest_horizontal"], effect["largest_vertical"]) > UNNOTICED


def tried(engine: Engine, action: TakeFromOffice) -> Effect:
    """Measure an entry's effect on a copy of the job."""
    effect = correct(engine.scratch_copy(), action, check_codes)
    del effect["entry"]
    return effect


def chosen(engine: Engine, keys: Sequence[ThingKey] | None, seen: str | None) -> tuple[OfficeReview, list[ThingKey]]:
    """Find the changes that a request means: by default all that wait. Refuse if they are not those that were seen."""
    engine.store()
    review = review_of(engine.state)
    if review and seen is not None and seen != review.offer.revision:
        raise Changed(
            message("feed.changed", "The office has sent more meanwhile, so nothing was done. Look at it again.")
        )
    if review is None or not (review.waiting if keys is None else keys):
        raise NotFound(message("feed.nothing_waits", "Nothing from the office is waiting."))
    if lacking := [key[1] for key in keys or () if key not in review.waiting and key not in review.kept]:
        raise NotFound(
            message(
                "feed.no_such", "The office has no change of {names}. Look at the list again.", names=Listed(lacking)
            )
        )
    return review, list(dict.fromkeys(review.waiting if keys is None else keys))


def preview(engine: Engine, keys: Sequence[ThingKey] | None = None, seen: str | None = None) -> Effect:
    """Say what `accept` would do."""
    review, keys = chosen(engine, keys, seen)
    return tried(engine, review.taking(keys, accepted=True))


def accept(engine: Engine, keys: Sequence[ThingKey] | None = None, seen: str | None = None) -> Effect:
    """Take the office's version of some things, or of all that wait."""
    review, keys = chosen(engine, keys, seen)
    return correct(engine, review.taking(keys, accepted=True), check_codes)


def keep_own(engine: Engine, keys: Sequence[ThingKey] | None = None, seen: str | None = None) -> Effect:
    """Decline the office's version of some things, or of all that wait. A later version is offered again."""
    review, keys = chosen(engine, keys, seen)
    declined = tuple((*key, digest(review.waiting[key])) for key in keys if key in review.waiting)
    return Effect(entry=engine.apply(KeepOwn(declined=declined)).position) if declined else Effect()
