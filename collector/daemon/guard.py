"""Decides which requests reach the API: this machine's own names, the token, and a bounded body."""

import hmac
import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiMessage

from collector.daemon.routes.audiences import audience_of
from collector.errors import UserError
from collector.json_text import check_json_size
from collector.messages import Message, in_words, message, remedy, told

MAX_REQUEST_BYTES = 20_000_000
MAX_KEPT_FILE_BYTES = 500_000_000  # a job or a geoid grid, which goes to the disk as it is
_KEEPING_ROUTES = ("/api/jobs/file", "/api/merge/files", "/api/geoids")
COOKIE = "collector_token"
_FOREIGN_HOST = 403, message("daemon.foreign_host", "foreign Host: use the address that the collector printed")
_FOREIGN_ORIGIN = (
    403,
    message("daemon.foreign_origin", "foreign Origin: only the collector's own page may call it from a browser"),
)
_NO_TOKEN = (
    401,
    message(
        "daemon.no_token",
        "the token is missing or wrong: scan the QR code, or use the address that the collector printed",
    ),
)
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-cache"),
]


def is_loopback(host: str) -> bool:
    """Say whether a name or an address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Guard:
    """Stands in front of the API, and refuses the requests that must not reach it."""

    def __init__(self, app: ASGIApp, host: str = "localhost", token: str | None = None) -> None:
        self._app, self._token = app, token
        own = socket.gethostname().lower()
        self._names = {host.lower(), own, f"{own}.local"} - {"0.0.0.0", "::"} if token else set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        extra = list(_HEADERS)
        if self._token and "token" in request.query_params:
            # The page's own requests, the event stream among them, then carry it.
            extra.append((b"set-cookie", f"{COOKIE}={self._token}; Path=/; HttpOnly; SameSite=Lax".encode()))
        refusal, body = self._refusal(request), bytearray()
        while not refusal:
            part = await receive()
            if part["type"] == "http.disconnect":  # half a point list would import, with its last figure cut
                return
            body += part.get("body", b"")
            refusal = _too_large(scope, len(body))
            if not part.get("more_body"):
                break
        unread = [{"type": "http.request", "body": (whole := bytes(body))}]
        del body
        if refusal := refusal or _too_many_values(whole):
            await JSONResponse(in_words(told(refusal[1]), audience_of(scope)), refusal[0])(scope, receive, send)
            return

        async def receive_again() -> AsgiMessage:
            return unread.pop() if unread else await receive()

        async def send_with_headers(part: AsgiMessage) -> None:
            if part["type"] == "http.response.start":
                part["headers"] = [*part.get("headers", ()), *extra]
            await send(part)

        # curl calls any body a form. Origin, not the content type, is what keeps other sites out.
        headers = [header for header in scope["headers"] if header[0] != b"content-type"]
        scope = {**scope, "headers": [*headers, (b"content-type", b"application/json")]}
        await self._app(scope, receive_again, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> tuple[int, Message] | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            name = ""
        reached_at = (request.scope.get("server") or ("",))[0]
        if "@" in host or not (is_loopback(name) or name in self._names or (name and name == reached_at)):
            return _FOREIGN_HOST
        # Another site's image or script sends no Origin. A link to the page is let through.
        is_embedded = request.headers.get("sec-fetch-site", "").endswith("-site") and request.scope["path"] != "/"
        if is_embedded or (origin is not None and origin.lower() != f"http://{host.lower()}"):
            return _FOREIGN_ORIGIN
        offered = (
            request.headers.get("authorization", "").removeprefix("Bearer "),
            request.query_params.get("token", ""),
            request.cookies.get(COOKIE, ""),
        )
        if self._token and not any(hmac.compare_digest(token.encode(), self._token.encode()) for token in offered):
            return _NO_TOKEN
        length = request.headers.get("content-length", "0")
        return _too_large(request.scope, int(length[:20])) if length.isdecimal() else None


def _too_large(scope: Scope, size: int) -> tuple[int, Message] | None:
    is_kept = scope["method"] == "POST" and scope["path"] in _KEEPING_ROUTES
    most = MAX_KEPT_FILE_BYTES if is_kept else MAX_REQUEST_BYTES
    if size <= most:
        return None
    by_hand = remedy("daemon.copy_large_file", "Copy the file into the folder of jobs instead.") if is_kept else None
    return 413, message(
        "daemon.too_large", "a request may hold at most {most} MB", most=most // 1_000_000, remedy=by_hand
    )


def _too_many_values(body: bytes) -> tuple[int, Message] | None:
    try:
        check_json_size(message("daemon.the_request", "the request"), body)
    except UserError as error:
        return 413, error.message
    return None
