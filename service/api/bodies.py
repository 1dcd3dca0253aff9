"""JSON in and out."""

import re
from collections.abc import Callable, Coroutine, Mapping, Sequence
from typing import Any

import orjson
from fastapi import Request, Response
from fastapi.params import Form
from fastapi.routing import APIRoute

from service.api.context import context
from service.api.intake import read_json
from service.errors import InputError
from service.storage.encoding import to_json

_JSON_TYPE = re.compile(r"\s*application/([\w.-]+\+)?json\s*(;|$)", re.IGNORECASE)


class _ReadRequest(Request):
    """Hands FastAPI a body that has already been read."""

    content: Any

    async def body(self) -> bytes:
        return b"" if self.content is None else b"read"

    async def json(self) -> Any:
        return self.content


class JsonRoute(APIRoute):
    """A route whose body, if it is one pydantic model, is read within the limits."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if self.body_field is None or isinstance(self.body_field.field_info, Form):
            return handle
        model = self.body_field.field_info.annotation
        assert isinstance(model, type), f"The body of {self.path} must be one pydantic model."

        async def handle_json(request: Request) -> Response:
            if not _JSON_TYPE.match(request.headers.get("content-type", "")):
                raise InputError("invalid_request", "Send a body, as application/json.", "/header/Content-Type")
            read = _ReadRequest(request.scope, request.receive)
            read.content = await read_json(request, model, context(request).settings)
            return await handle(read)

        return handle_json


def json_response(content: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """Results hold up to millions of numbers, so they skip the response model; tests hold them to it."""
    return Response(to_json(content), status, headers, "application/json")


def page_response(items: Sequence[Mapping[Any, Any]], next_cursor: str | None) -> Response:
    return json_response({"items": [dict(item) for item in items], "next_cursor": next_cursor})


def stored_json(content: bytes | None) -> orjson.Fragment | None:
    """JSON that goes into a response as it was stored."""
    return None if content is None else orjson.Fragment(content)
