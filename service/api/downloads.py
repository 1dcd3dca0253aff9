"""Answers that are files."""

import re
import unicodedata
from typing import Any
from urllib.parse import quote

from fastapi import Response

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def downloads(*media_types: str) -> dict[str, Any]:
    """The arguments that describe, for OpenAPI, a route which answers with a file."""
    content = {media_type: {"schema": {"type": "string", "format": "binary"}} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


def download(content: bytes, media_type: str, file_name: str) -> Response:
    """`file_name` may hold a user's text: it is sent as RFC 6266 asks, beside a plain ASCII form."""
    name = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]+', "_", file_name).lstrip(". ")
    plain = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
