"""`collector pair`: the address and the QR code that bring a second device to the page."""

import io
import ipaddress
import re
import socket
import sys
from urllib.parse import urlsplit

import click

from collector.cli.terminal.client import Client, with_client
from collector.contact import Contact, url_of
from collector.errors import UserError

_WIRELESS = re.compile(r"wl|wi-?fi|ap[0-9]", re.IGNORECASE)
_VIRTUAL = re.compile(r"docker|br-|veth|virbr|lx[cd]br|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt", re.I)


@click.command("pair")
@with_client
def command(client: Client) -> None:
    """Show the QR code that opens the pole holder's view on a phone."""
    client.need_daemon()
    client.get("status")
    if not (client.contact and client.contact.token):
        raise UserError("the collector serves this machine alone: start it again with --listen 0.0.0.0:8305")
    click.echo(invitation(client.contact, with_code=sys.stdout.isatty()))


def invitation(contact: Contact, *, with_code: bool) -> str:
    """For a daemon that has a token. One that listens everywhere gives a loopback address as its own."""
    own = urlsplit(contact.url)
    assert own.hostname and own.port
    family = {"127.0.0.1": socket.AF_INET, "::1": socket.AF_INET6}.get(own.hostname)
    hosts = network_addresses(family) if family else [own.hostname]
    links = [f"{url_of(host, own.port)}/?token={contact.token}#pole" for host in hosts]
    lines = [f"The page on this machine: {contact.url}/?token={contact.token}"]
    if not links:
        return f"{lines[0]}\nNo network address was found. Join the phone's hotspot, then run `collector pair`."
    lines += [f"The pole holder's view:   {links[0]}", *(f"  or, on another network: {link}" for link in links[1:])]
    return "\n".join([*([qr_code(links[0])] if with_code else []), *lines])


def network_addresses(family: socket.AddressFamily) -> list[str]:
    """This machine's, from the system's own table, so nothing is sent. The likeliest to reach a phone is first."""
    import psutil

    try:
        adapters, states = psutil.net_if_addrs(), psutil.net_if_stats()
    except OSError:  # a sandbox may hide them
        return []
    ranked = []
    for name, entries in adapters.items():
        is_up = name not in states or states[name].isup
        for address in (ipaddress.ip_address(entry.address) for entry in entries if entry.family == family):
            # A browser cannot open a link-local IPv6 address.
            if is_up and not address.is_loopback and not (address.version == 6 and address.is_link_local):
                rank = bool(_VIRTUAL.match(name)), address.is_link_local, not _WIRELESS.match(name)
                ranked.append((rank, str(address)))
    return [address for _, address in sorted(ranked)]


def qr_code(link: str) -> str:
    """With colours of its own, since on a light terminal it would be a negative, which many phones cannot read."""
    import segno

    blocks = io.StringIO()
    segno.make_qr(link, error="l").terminal(blocks, compact=True)
    return "\n".join(click.style(line, fg="bright_white", bg="black") for line in blocks.getvalue().splitlines())
