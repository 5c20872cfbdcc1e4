"""Errors and warnings that say as data what they are about, and where it is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

Part = str | int  # A piece of a message: text, or a node that the message names there.


class Message(str):
    """The text of an error or a warning, with a code for programs and the position of its cause.

    Attributes:
        code: One of the stable codes that docs/programs.md lists, or "" until a caller supplies one.
        where: Those of file, sheet, row, column, option, node, route and rule that are known. A message on
            several cells has the row and column of each in `cells`.
    """

    code: str
    where: Mapping[str, Any]

    def __new__(cls, text: str, code: str = "", **where: Any) -> "Message":
        """If `text` is a `Message` already, what it knows overrides `code` and `where`."""
        message = super().__new__(cls, text)
        message.code = getattr(text, "code", "") or code
        message.where = {key: value for key, value in where.items() if value is not None}
        message.where |= getattr(text, "where", {})
        return message

    def prefixed(self, prefix: str) -> "Message":
        return Message(prefix + self, self.code, **self.where)

    def saying(self, cause: str, code: str = "") -> "Message":
        """Turn a place, such as "row 3", into a message on what is wrong there."""
        return Message(f"{self}: {cause}", code, **self.where)

    def to_dict(self) -> dict[str, Any]:
        """Return the message's JSON object. It always has a file, a row and a column, which may be None."""
        return {
            "code": self.code,
            "message": str(self),
            "file": None,
            "row": None,
            "column": None,
            **self.where,
        }


class InputError(ValueError):
    """The input or an option is at fault.

    Attributes:
        errors: A message per fault. Each is a `str` with a `code`, and a position in the dict `where`.
    """

    def __init__(self, text: str, errors: Iterable[str] = ()) -> None:
        super().__init__(str(text))
        self.errors = tuple(map(Message, errors)) or (Message(text),)


def faults_of(error: ValueError) -> tuple[Message, ...]:
    """Return the faults of any ValueError. One that was raised with a `Message` keeps its position."""
    if isinstance(error, InputError):
        return error.errors
    return (Message(next((arg for arg in error.args if isinstance(arg, Message)), str(error))),)


class NodeError(ValueError):
    """Some nodes are given in a way that no plan could keep, such as in a cycle of `after`.

    The nodes are kept apart from the text, so that a reader of tables can call them by their rows.

    Attributes:
        argument: The argument that is at fault, such as "pairs".
        parts: The cause, as pieces of text with nodes between them.
        nodes: The nodes that the error is about. The text need not name them all.
    """

    argument: str
    parts: tuple[Part, ...]
    nodes: tuple[int, ...]

    @classmethod
    def about(
        cls, argument: str, label: Callable[[int], str], *parts: Part, nodes: Iterable[int] = ()
    ) -> "NodeError":
        """Build the error. Its message calls each node by `label`, and `nodes` adds those it leaves out."""
        error = cls(f"{argument}: {_joined(parts, label)}")
        named = (part for part in parts if not isinstance(part, str))
        error.argument, error.parts, error.nodes = argument, parts, tuple(dict.fromkeys([*named, *nodes]))
        return error

    def describe(self, label: Callable[[int], str]) -> str:
        """Return the cause without the argument's name, with each node called by `label`."""
        return _joined(self.parts, label)


def _joined(parts: Sequence[Part], label: Callable[[int], str]) -> str:
    return "".join(part if isinstance(part, str) else label(part) for part in parts)
