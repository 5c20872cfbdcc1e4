"""Errors and warnings as JSON objects."""

from collections.abc import Iterable
from typing import Any

from ..files import Source
from ..model.errors import Message


def message_objects(messages: Iterable[str], source: Source) -> list[dict[str, Any]]:
    """Return an object per message. One about a stop also gets that stop's name, id, file and row."""
    return [_with_stop(Message(message, "doubtful_input"), source).to_dict() for message in messages]


def _with_stop(message: Message, source: Source) -> Message:
    node = message.where.get("node")
    if node is None or node >= len(source.instance):
        return message
    return Message(
        message,
        name=source.instance.names[node],
        id=source.stop_ids[node] if node < len(source.stop_ids) else None,
        file=source.file,
        row=source.rows[node] if node < len(source.rows) else None,
    )
