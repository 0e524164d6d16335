"""Whether the visitor is the user who started the server, and so may read and write saved datasets.

A loopback client address would prove nothing, since a host's proxy has one too.
"""

import ipaddress
from collections.abc import Mapping
from urllib.parse import urlsplit

_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip", "via")

private = False
"""Set by ``tailcore app`` alone, when it listens on loopback and answers to no other name."""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_owner(headers: Mapping[str, str]) -> bool:
    """A request's headers can only rule it out: a proxy may stand before even a private server."""
    if not private:
        return False
    sent = {name.lower(): value for name, value in headers.items()}
    try:
        origin = urlsplit(sent.get("origin", "//localhost")).hostname or ""
    except ValueError:
        return False
    return is_loopback(origin) and sent.keys().isdisjoint(_PROXY_HEADERS)
