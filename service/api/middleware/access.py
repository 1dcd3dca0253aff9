"""Who may ask for what: API keys, or the loopback rule while there are none. Decided before any body is read."""

import re
import time
from ipaddress import ip_address

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from service.api.problems import database_unavailable, problem_response
from service.api.reading import SharedRead
from service.errors import problem
from service.storage import keys
from service.storage.database import UNAVAILABLE, Database

PROBES = ("/healthz", "/readyz")
# These hold no stored data. Any other path needs a key, so a new route is closed until it is named here.
_KEYLESS = re.compile(r"/|/metrics|/openapi\.json|/docs(/.*)?|/static/.*")
_SOLVE = re.compile(r"/v1/projections/[^/]+/solve")
_HOST = re.compile(r"(?:\[([^\]]+)\]|([^:]+))(?::\d+)?")
_CREATE = "`sectoral keys create NAME --role write`"


def is_loopback(host: str) -> bool:
    """No name but `localhost` counts: whoever owns another can point it anywhere."""
    if host.lower() in ("127.0.0.1", "localhost"):
        return True
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return False


def _refuse_foreign(scope: Scope, headers: Headers) -> Response | None:
    """Without keys, a web page in the user's browser could otherwise reach the service."""
    host = headers.get("host", "")
    if not ((parts := _HOST.fullmatch(host)) and is_loopback(parts[1] or parts[2])):
        detail = f"With no API key, the Host must be localhost or a loopback address. Create a key with {_CREATE}."
        return problem_response(problem(403, "foreign_host", detail))
    own_origin = headers.get("origin") in (None, f"http://{host}", f"https://{host}")
    if own_origin and headers.get("sec-fetch-site") in (None, "same-origin", "none"):
        return None
    if scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document" and _KEYLESS.fullmatch(scope["path"]):
        return None  # A link to the pages or the documentation.
    detail = f"With no API key, requests from other sites' pages are refused. Create a key with {_CREATE}."
    return problem_response(problem(403, "cross_site_request", detail))


def _unauthorized(code: str, detail: str, challenge: str = "") -> Response:
    return problem_response(problem(401, code, detail), {"WWW-Authenticate": f'Bearer realm="sectoral"{challenge}'})


class Access:
    def __init__(self, app: ASGIApp, database: Database, needs_key: bool) -> None:
        self._app = app
        self._database = database
        self._needs_key = needs_key
        self._keys = SharedRead(self._read_keys)

    def _read_keys(self) -> dict[str, tuple[str, str]]:
        """The id and role of each active key, by its digest."""
        with self._database.reading() as connection:
            stored = keys.every(connection)
        if stored:
            self._needs_key = True
        return {key["digest"]: (key["id"], key["role"]) for key in stored if key["revoked_at"] is None}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http" and scope["path"] not in PROBES:
            try:
                refusal = await self._refusal(scope)
            except (TimeoutError, *UNAVAILABLE) as error:
                refusal = await database_unavailable(Request(scope), error)
        await (refusal or self._app)(scope, receive, send)

    async def _refusal(self, scope: Scope) -> Response | None:
        arrived, headers = time.monotonic(), Headers(scope=scope)
        keyless = _KEYLESS.fullmatch(scope["path"])
        foreign = None if self._needs_key else _refuse_foreign(scope, headers)
        if keyless and not foreign:
            return None
        active = await self._keys.since(arrived if foreign else arrived - keys.TRUST_SECONDS)
        if not self._needs_key:
            return foreign
        if keyless:
            return None
        scheme, _, key = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not key.strip():
            return _unauthorized("key_required", "Send an API key in the header `Authorization: Bearer KEY`.")
        digest = keys.digest(key.strip().encode())
        # An unknown key may be newer than what this process has read.
        if not (found := active.get(digest) or (await self._keys.since(arrived)).get(digest)):
            detail = "This API key is unknown or revoked. Ask the service's operator for a new one."
            return _unauthorized("invalid_key", detail, ', error="invalid_token"')
        scope["key_id"], role = found
        method = scope["method"]
        if role == "write" or method in ("GET", "HEAD") or (method == "POST" and _SOLVE.fullmatch(scope["path"])):
            return None
        return problem_response(problem(403, "read_only_key", "A read key may only GET and solve. Use a write key."))
