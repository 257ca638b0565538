"""An office and its crews, with their feed and their journals carried by hand."""

from functools import partial

from collector.engine.crews.feed import OfficeFeed, take_feed
from collector.engine.crews.receiving import receive


def send(office, *crews):
    """Give the crews all of the office's feed as it now stands, and return it."""
    parts = office.do(OfficeFeed().news)
    for crew in crews:
        for part, data in parts.items():
            deliver(crew, part, data)
    return parts


def deliver(crew, part, data):
    deliver_to(crew.api.service, part, data)


def deliver_to(service, part, data):
    service.post(lambda: take_feed(service.engine, part, data), changes=True).result()


def waiting(crew, which="waiting"):
    return {change["name"]: change["change"] for change in crew.get("feed")[which]}


def hand_in(office, *crews):
    """Give the office the whole of each crew's journal."""
    for crew in crews:
        identity, rows = crew.do(lambda engine: (engine.journal.identity, engine.journal.rows(0, 100_000)))
        office.do(partial(receive, identity=identity, rows=rows, after=0))
