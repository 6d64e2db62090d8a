"""The service's log: one JSON object a line, on standard error."""

import json
import logging
import os
from datetime import UTC, datetime

from monitor.errors import InputError
from monitor.workflows.runs.secrets import without_secrets

_LEVELS = ("debug", "info", "warning", "error")


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "run": getattr(record, "run", None),
            "message": without_secrets(record.getMessage()),
            "traceback": without_secrets(self.formatException(record.exc_info)) if record.exc_info else None,
        }
        return json.dumps({key: value for key, value in line.items() if value is not None})


def start_logging(only_if_asked: bool = False) -> None:
    """Logs Wind Monitor at WINDMON_LOG_LEVEL. Libraries log only warnings: their other lines quote addresses."""
    if only_if_asked and "WINDMON_LOG_LEVEL" not in os.environ:
        return
    level = os.environ.get("WINDMON_LOG_LEVEL", "info").lower()
    if level not in _LEVELS:
        raise InputError(f"WINDMON_LOG_LEVEL is {level}. Choose from: {', '.join(_LEVELS)}.")
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("windmon").setLevel(level.upper())
