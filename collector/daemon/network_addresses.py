"""The addresses at which another device can reach this machine."""

import ipaddress
import re
import socket

_WIRELESS = re.compile(r"wl|wi-?fi|ap[0-9]", re.IGNORECASE)
_VIRTUAL = re.compile(r"docker|br-|veth|virbr|lx[cd]br|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt", re.I)


def network_addresses(family: socket.AddressFamily) -> list[str]:
    """List this machine's addresses, the likeliest to reach a phone first.

    They come from the system's own table, so nothing is sent.
    """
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
