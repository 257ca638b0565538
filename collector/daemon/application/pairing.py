"""The links and QR codes that bring a phone to the page."""

import socket
from itertools import groupby

from collector.contact import url_of
from collector.daemon.network_addresses import network_addresses
from collector.reports.results.jobs import PairingLink

_EVERYWHERE = {"0.0.0.0": socket.AF_INET, "::": socket.AF_INET6}


def pairing_links(host: str, port: int, token: str) -> list[PairingLink]:
    """List the pole holder's addresses on a server that listens there, the likeliest to reach a phone first."""
    hosts = network_addresses(_EVERYWHERE[host]) if host in _EVERYWHERE else [host]
    return [_with_code(f"{url_of(each, port)}/?token={token}#pole") for each in hosts]


def _with_code(link: str) -> PairingLink:
    import segno

    rows, bars = [list(row) for row in segno.make_qr(link, error="m").matrix_iter(border=4)], []
    for y, row in enumerate(rows):
        x = 0
        for is_dark, run in groupby(row):
            width = len(list(run))
            if is_dark:
                bars.append(f"M{x} {y}h{width}v1h-{width}z")
            x += width
    return PairingLink(link=link, path="".join(bars), size=len(rows))
