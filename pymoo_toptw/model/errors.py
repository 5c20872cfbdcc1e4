"""The error for input that is wrong about particular nodes."""

from collections.abc import Callable, Iterable, Sequence

Part = str | int  # A piece of a message: text, or a node that the message names there.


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
