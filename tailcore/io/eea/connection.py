"""Requests over HTTP: certificates, proxies, timeouts and new attempts."""

import asyncio
import math
import os
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp

from tailcore.errors import SettingsError
from tailcore.io.eea import wording
from tailcore.io.eea.wording import Fault
from tailcore.version import __version__

Result = TypeVar("Result")
Report = Callable[[str], None]

PAUSES_S: tuple[float, ...] = (1, 4, 15, 45)
"""The wait before each new attempt: about a minute in all, which outlasts a restart of the service."""
LONGEST_PAUSE_S = 120  # a server that asks for more is better tried again another time
USER_AGENT = f"tailcore/{__version__}"


class Failure(Exception):
    """A request that did not succeed. It is `final` if asking again would not change the answer."""

    def __init__(self, fault: Fault, *, final: bool = False, wait_s: float = 0) -> None:
        super().__init__(wording.cause(fault))
        self.fault, self.final, self.wait_s = fault, final, wait_s


def trusting(ca_file: Path | None) -> ssl.SSLContext:
    """Verification against the system's authorities, and those in `ca_file`."""
    context = ssl.create_default_context()
    if ca_file:
        try:
            context.load_verify_locations(ca_file)
        except ssl.SSLError:
            raise SettingsError(wording.ca_file_unusable(str(ca_file), "")) from None
        except OSError as error:
            raise SettingsError(wording.ca_file_unusable(str(ca_file), error.strerror or "")) from None
    return context


def proxy_for(url: str) -> str | None:
    """The proxy that the environment or the system names for this address.

    aiohttp's own look-up goes direct past an https:// proxy or ALL_PROXY, and cannot read a bare host:port.
    """
    target, proxies = urlsplit(url), getproxies()
    kind = target.scheme if target.scheme in proxies else "all"
    if kind not in proxies or proxy_bypass(target.netloc):
        return None
    proxy = proxies[kind] if "://" in proxies[kind] else f"http://{proxies[kind]}"
    with suppress(ValueError):
        parts = urlsplit(proxy)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return proxy
    raise SettingsError(wording.proxy_unusable(f"{kind.upper()}_PROXY"))


def _failure(error: Exception, proxy: str | None, timeout_s: float) -> Failure:
    """Worded afresh, since aiohttp's messages can quote the proxy's password."""
    via = urlsplit(proxy).netloc.rpartition("@")[2] if proxy else ""
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        reason = getattr(error.certificate_error, "verify_message", "")
        return Failure(Fault("certificate", reason.rstrip("."), via), final=True)
    if isinstance(error, aiohttp.ClientResponseError) and error.status >= 300:
        by_proxy = isinstance(error, aiohttp.ClientHttpProxyError) or error.status == 407
        wait = error.headers.get("Retry-After", "") if error.headers else ""
        return Failure(
            Fault("proxy_status" if by_proxy else "status", error.status, via),
            final=error.status < 500 and error.status not in (408, 429),
            wait_s=min(float(wait), LONGEST_PAUSE_S) if wait.isdecimal() else 0,
        )
    if isinstance(error, TimeoutError):
        return Failure(Fault("timeout", timeout_s, via))
    if isinstance(error, aiohttp.ClientSSLError):
        return Failure(Fault("handshake", proxy=via))
    if isinstance(error, aiohttp.ClientConnectorError):
        number = error.errno or 0  # below zero for a name that was not found
        reason = os.strerror(number) if number > 0 else error.strerror or "no reason given"
        return Failure(Fault("unreachable", f"{error.host}:{error.port}: {reason}", via))
    return Failure(Fault("broken", proxy=via))


@dataclass(frozen=True)
class Connection:
    session: aiohttp.ClientSession
    timeout_s: float
    report: Report

    @asynccontextmanager
    async def request(self, method: str, url: str, **options: Any) -> AsyncIterator[aiohttp.ClientResponse]:
        """A successful answer. Whatever goes wrong on the way, or while it is read, is a `Failure`."""
        proxy = proxy_for(url)
        try:
            async with self.session.request(method, url, proxy=proxy, **options) as answer:
                answer.raise_for_status()
                yield answer
        except (aiohttp.ClientError, TimeoutError, ConnectionError, ssl.SSLError) as error:
            raise _failure(error, proxy, self.timeout_s) from None

    async def persist(self, what: str, attempt: Callable[[], Awaitable[Result]]) -> Result:
        """Try until it works or the attempts run out, reporting each setback at once."""
        for number, pause in enumerate(PAUSES_S, start=2):
            try:
                return await attempt()
            except Failure as failure:
                if failure.final:
                    raise
                pause = max(pause, failure.wait_s)
                self.report(wording.retrying(what, failure.fault, pause, number, len(PAUSES_S) + 1))
            await asyncio.sleep(pause)
        return await attempt()


@asynccontextmanager
async def connect(ca_file: Path | None, timeout_s: float, report: Report) -> AsyncIterator[Connection]:
    if not 0 < timeout_s < math.inf:
        raise SettingsError(f"The timeout must be a number of seconds above 0, not {timeout_s:g}.")
    async with aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(ssl=trusting(ca_file)),
        # Only silence is limited: a large file on a slow line may take as long as it needs.
        timeout=aiohttp.ClientTimeout(total=None, connect=timeout_s, sock_read=timeout_s),
        headers={"User-Agent": USER_AGENT},
    ) as session:
        yield Connection(session, timeout_s, report)
