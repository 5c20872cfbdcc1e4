"""Refuse a repeated option. By default its last value would silently replace the others."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from ..model.errors import Message


class NoRepeatsCommand(TyperCommand):
    """A command that refuses a second value for an option that takes one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            # Repeating a flag is harmless, unless it has an opposite such as --day-first/--month-first.
            harmless = getattr(option, "is_flag", False) and not option.secondary_opts
            if count > 1 and not (option.multiple or harmless):
                names = "/".join([*option.opts, *option.secondary_opts])
                raise ValueError(
                    Message(
                        f"{names} is given {count} times, but takes one value", "usage", option=option.opts[0]
                    )
                )
        return super().parse_args(ctx, args)
