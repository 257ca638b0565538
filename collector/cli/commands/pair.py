"""`collector pair`: the address and the QR code that bring a second device to the page."""

import io
import socket
import sys
from urllib.parse import urlsplit

import click

from collector.cli.terminal.client import Client, with_client
from collector.contact import Contact, url_of
from collector.daemon.network_addresses import network_addresses
from collector.errors import UserError
from collector.messages import message, words


@click.command("pair")
@with_client
def command(client: Client) -> None:
    """Show the QR code that opens the pole holder's view on a phone."""
    client.need_daemon()
    client.get("status")
    if not (client.contact and client.contact.token):
        raise UserError(
            message(
                "commands.not_shared",
                "the collector serves this machine alone: start it again with --listen 0.0.0.0:8305",
            )
        )
    click.echo(invitation(client.contact, with_code=sys.stdout.isatty()))


def invitation(contact: Contact, *, with_code: bool) -> str:
    """Write the links to a daemon that has a token, and the first one's QR code if `with_code` is set.

    A daemon that listens everywhere gives a loopback address as its own, so the machine's are looked up.
    """
    own = urlsplit(contact.url)
    assert own.hostname and own.port
    family = {"127.0.0.1": socket.AF_INET, "::1": socket.AF_INET6}.get(own.hostname)
    hosts = network_addresses(family) if family else [own.hostname]
    links = [f"{url_of(host, own.port)}/?token={contact.token}#pole" for host in hosts]
    lines = [message("commands.own_page", "The page on this machine: {link}", link=contact.page)]
    if not links:
        lines.append(
            message(
                "commands.no_network",
                "No network address was found. Join the phone's hotspot, then run `collector pair`.",
            )
        )
    else:
        lines.append(message("commands.pole_page", "The pole holder's view:   {link}", link=links[0]))
    lines += [message("commands.other_network", "  or, on another network: {link}", link=link) for link in links[1:]]
    return "\n".join([*([qr_code(links[0])] if with_code and links else []), *map(words, lines)])


def qr_code(link: str) -> str:
    """Draw a link's QR code in text.

    It has colours of its own, since on a light terminal it would be a negative, which many phones cannot read.
    """
    import segno

    blocks = io.StringIO()
    segno.make_qr(link, error="l").terminal(blocks, compact=True)
    return "\n".join(click.style(line, fg="bright_white", bg="black") for line in blocks.getvalue().splitlines())
