"""JSON in and out."""

from collections.abc import Callable, Coroutine, Mapping, Sequence
from typing import Any

import orjson
from fastapi import HTTPException, Request, Response
from fastapi.routing import APIRoute
from pydantic_core import from_json

from service.errors import InputError
from service.storage.encoding import to_json


class _JsonRequest(Request):
    async def json(self) -> Any:
        # This parser bounds nesting, and lets NaN through to validation, which can name its cell.
        try:
            return from_json((await self.body()).removeprefix(b"\xef\xbb\xbf"))
        except ValueError as error:
            refusal = InputError("invalid_json", f"The body is not valid JSON in UTF-8: {error}.")
            # FastAPI would turn any other exception into a bare 400.
            raise HTTPException(refusal.status) from refusal


class JsonRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_json(request: Request) -> Response:
            return await handle(_JsonRequest(request.scope, request.receive))

        return handle_json


def json_response(content: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """Results hold up to millions of numbers, so they skip the response model; tests hold them to it."""
    return Response(to_json(content), status, headers, "application/json")


def page_response(items: Sequence[Mapping[Any, Any]], next_cursor: str | None) -> Response:
    return json_response({"items": [dict(item) for item in items], "next_cursor": next_cursor})


def stored_json(content: bytes | None) -> orjson.Fragment | None:
    """JSON that goes into a response as it was stored."""
    return None if content is None else orjson.Fragment(content)
