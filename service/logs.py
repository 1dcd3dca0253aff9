"""Logs: one JSON object per line on standard error, with no API key or database password."""

import json
import logging
import re
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from urllib.parse import unquote

from service.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_KEY = re.compile(r"sct_[0-9a-f]{16,}")
_URL_PASSWORD = re.compile(r"://[^:/]*:(.+)@|[?&]password=([^&]+)")
_HIDDEN = "***"
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
# At `info` these write several lines for every job or start.
_TALKATIVE = ("alembic", "httpcore", "httpx", "procrastinate", "psycopg", "sqlalchemy")


class JsonFormatter(logging.Formatter):
    """Whatever a call passes as `extra` becomes a field."""

    def __init__(self, database_url: str) -> None:
        super().__init__()
        written = {part for match in _URL_PASSWORD.findall(database_url) for part in match if part}
        self._passwords = sorted(written | {unquote(password) for password in written}, key=len, reverse=True)

    def _hide_passwords(self, text: str) -> str:
        for password in self._passwords:
            text = text.replace(password, _HIDDEN)
        return text

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": self._hide_passwords(record.getMessage()),
        }
        if current := request_id.get():
            entry["request_id"] = current
        for name, value in vars(record).items():
            if name not in _STANDARD and value is not None:
                entry[name] = value if isinstance(value, int | float) else self._hide_passwords(str(value))
        if record.exc_info:
            entry["exception"] = self._hide_passwords(self.formatException(record.exc_info))
        return _KEY.sub(_HIDDEN, json.dumps(entry))


def configure_logging(settings: Settings) -> None:
    """Send this process's logs and Python's warnings to standard error."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter(settings.database_url))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(max(level, logging.WARNING))
