"""Works out whom a request speaks for: their language, their units, and whether they are on the page."""

from collections.abc import Callable
from urllib.parse import unquote_plus

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from collector.messages import Audience, addressing, language_of
from collector.messages.audience import PROGRAMS, Surface
from collector.reports.results.units import DisplayUnits

_STATED = "collector.language"  # where a scope keeps `?language=` once that has left its query
_PARAMETER = b"language="


def audience_of(scope: Scope, units: DisplayUnits | None = None) -> Audience:
    """Return the audience of a request, in the job's units if they are given.

    A request that states no language is a program's, which gets English and metres, and names of keys and commands.
    """
    headers = Headers(scope=scope)
    stated = _split_query(scope)[0] or headers.get("accept-language", "").strip()
    if stated in ("", "*"):  # Node's fetch sends a star by itself
        return PROGRAMS
    surface: Surface = "terminal" if headers.get("collector-surface") == "terminal" else "page"
    listeners = Audience(language_of(stated) or "en", surface)
    return listeners.in_units(units) if units else listeners


def _split_query(scope: Scope) -> tuple[str, bytes]:
    """Return the language that a request's query states, and the rest of the query."""
    stated, others = scope.get(_STATED, ""), []
    for part in scope.get("query_string", b"").split(b"&"):
        if part.startswith(_PARAMETER):
            stated = unquote_plus(part.removeprefix(_PARAMETER).decode("latin-1"))
        else:
            others.append(part)
    return stated, b"&".join(others)


class AudienceMiddleware:
    """Runs each request with its audience. It hides `?language=` from the routes, some of which refuse unknown keys."""

    def __init__(self, app: ASGIApp, units: Callable[[], DisplayUnits]) -> None:
        self._app, self._units = app, units

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        stated, query = _split_query(scope)
        scope = {**scope, _STATED: stated, "query_string": query}
        with addressing(audience_of(scope, self._units())):
            await self._app(scope, receive, send)
