"""An office's feed, carried to its crews by hand."""

from collector.engine.crews.feed import OfficeFeed, take_feed


def send(office, *crews):
    """Give the crews all of the office's feed as it now stands, and return it."""
    parts = office.do(OfficeFeed().news)
    for crew in crews:
        for part, data in parts.items():
            deliver(crew, part, data)
    return parts


def deliver(crew, part, data):
    service = crew.api.service
    service.post(lambda: take_feed(service.engine, part, data), changes=True).result()


def waiting(crew, which="waiting"):
    return {change["name"]: change["change"] for change in crew.get("feed")[which]}
