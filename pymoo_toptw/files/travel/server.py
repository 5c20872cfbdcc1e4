"""Requests to an OSRM server. Nothing but the address that the user gave is contacted."""

import base64
import http.client
import json
import re
import socket
import time
import urllib.error
import urllib.request
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

from ..._version import __version__
from ...model.checks import Floats
from ..messages import option_error
from .pacing import is_loopback, paced
from .replies import error_text

TIMEOUT = 30.0  # The seconds that one reply may take.
PAUSES = (1.0, 4.0)  # The seconds before each retry.
LONGEST_PAUSE = 30.0  # The most seconds of a Retry-After header that are honoured.
MAX_REPLY = 64_000_000  # In bytes.
BUSY = (408, 429, 500, 502, 503, 504)
TOO_LONG = (413, 414, 431)  # With these statuses a proxy says what OSRM calls TooBig.
CUT_SHORT = "a reply that breaks off"
_SERVICE = re.compile(r"/(?:table|route|nearest|trip|match)/v1(?:/([^/]+).*)?$")


class Refused(ConnectionError):
    """The server understood a request, and answered with another code than "Ok"."""

    def __init__(self, message: str, code: object = None) -> None:
        super().__init__(message)
        self.code = code


class _AnyStatus(urllib.request.HTTPErrorProcessor):
    """Pass every response on as it is: redirects are not followed, and a 400 holds OSRM's reason."""

    def http_response(self, request: Any, response: Any) -> Any:
        return response

    https_response = http_response


@dataclass(frozen=True)
class Server:
    """An OSRM server. `address` is safe to show and save, since any key or password is stored separately."""

    address: str
    profile: str
    query: str = field(repr=False)
    login: str = field(repr=False)

    @classmethod
    def at(cls, url: str) -> "Server":
        """Parse the address of a server, or of one of its services."""
        url = url.strip() if "://" in url else f"http://{url.strip()}"
        if not _is_address(url):
            raise option_error("osrm", "osrm must be the address of a server, such as http://localhost:5000")
        parts = urlsplit(url)
        login, _, host = parts.netloc.rpartition("@")
        path = parts.path.rstrip("/")
        service = _SERVICE.search(path)
        address = f"{parts.scheme}://{host}{path[: service.start()] if service else path}"
        # OSRM itself ignores the profile in a request, but a proxy may choose a server by it.
        profile = (service and service[1]) or "driving"
        return cls(address, profile, "" if service and "," in service[0] else parts.query, unquote(login))

    def __str__(self) -> str:
        return f"the OSRM server at {self.address}"

    def ask(self, service: str, points: Floats, **options: str) -> dict[str, Any]:
        """Send a request, and return its reply. Any code but "Ok" raises a ConnectionError."""
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = [f"{name}={value}" for name, value in options.items()] + ["generate_hints=false", self.query]
        url = f"{self.address}/{service}/v1/{self.profile}/{places}?{'&'.join(filter(None, query))}"
        status, reply = self._get_with_retries(url)
        if status in TOO_LONG:
            reply = {"code": "TooBig", "message": f"HTTP {status}"}
        if not isinstance(reply, dict) or "code" not in reply:
            hint = "it wants a key or a password" if status in (401, 403) else "is the address right?"
            raise ConnectionError(f"{self} answered HTTP {status}, and not as OSRM does: {hint}")
        if reply["code"] != "Ok":
            raise Refused(f"{self} answered {error_text(reply)}", reply["code"])
        return reply

    def _get_with_retries(self, url: str) -> tuple[int, Any]:
        """Return the status and the JSON. Retry after a busy server, a timeout or an incomplete reply."""
        for pause in (*PAUSES, None):
            try:
                with paced(urlsplit(url).hostname or ""):
                    status, headers, body = self._get(url)
                reply = _parse_body(status, body)
            except (OSError, http.client.HTTPException) as error:
                cause = error.reason if isinstance(error, urllib.error.URLError) else error
                failure, retry_after = _describe(cause), ""
                if isinstance(cause, ConnectionRefusedError | socket.gaierror | ValueError):
                    raise ConnectionError(f"cannot reach {self}: {failure}") from None
            else:
                if 300 <= status < 400:
                    target = re.sub(r"/(table|route)/v1/.*|\?.*", "", headers.get("Location", ""))[:200]
                    raise ConnectionError(
                        f"{self} redirects to {target!r}: give that address, if you trust it"
                    )
                if status not in BUSY:
                    return status, reply
                failure, retry_after = f"HTTP {status}", headers.get("Retry-After", "")
            if pause is not None:
                time.sleep(min(float(retry_after), LONGEST_PAUSE) if retry_after.isdecimal() else pause)
        raise ConnectionError(f"{self} failed {len(PAUSES) + 1} times, at last with: {failure}")

    def _get(self, url: str) -> tuple[int, Any, bytes]:
        headers = {"User-Agent": f"pymoo-toptw/{__version__}"}
        if self.login:
            headers["Authorization"] = f"Basic {base64.b64encode(self.login.encode()).decode()}"
        proxies: dict[str, str] | None = {} if is_loopback(urlsplit(url).hostname or "") else None
        opener = urllib.request.build_opener(_AnyStatus, urllib.request.ProxyHandler(proxies))
        deadline, body = time.monotonic() + TIMEOUT, bytearray()
        with opener.open(urllib.request.Request(url, headers=headers), timeout=TIMEOUT) as response:
            while chunk := response.read1(1 << 16):
                body += chunk
                if time.monotonic() > deadline:  # The socket's own timeout restarts with every byte.
                    raise TimeoutError
                if len(body) > MAX_REPLY:
                    raise ConnectionError(f"a reply of more than {MAX_REPLY // 10**6} MB")
            if response.length:
                raise ConnectionError(CUT_SHORT)
            return response.status, response.headers, bytes(body)


def _parse_body(status: int, body: bytes) -> Any:
    """Return the JSON of a reply, or None if it is something else, such as a web page."""
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        # Without a Content-Length, only its content shows that a reply is incomplete.
        if (status, body.lstrip()[:1]) in ((200, b""), (200, b"{"), (400, b"{")):
            raise ConnectionError(CUT_SHORT) from None
        return None


def _is_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return bool(
            re.fullmatch("https?://[!-~]+", url, re.I)
            and (parts.hostname or "").encode("idna")
            and parts.port != 0
        )
    except ValueError:
        return False


def _describe(cause: object) -> str:
    if isinstance(cause, TimeoutError):
        return f"no reply within {TIMEOUT:g} s"
    if isinstance(cause, ConnectionRefusedError):
        return "the connection was refused. Is it running, and on that port?"
    return (getattr(cause, "strerror", None) or str(cause) or type(cause).__name__)[:200]
