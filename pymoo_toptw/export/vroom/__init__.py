"""The reply to a VROOM request, in the layout of VROOM's docs/API.md."""

from .reply import check_reply, error_reply, vroom_reply

__all__ = ["check_reply", "error_reply", "vroom_reply"]
