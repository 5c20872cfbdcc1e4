"""Read instances from files and tables. The layout is found from the content."""

from .loader import Source, load, read_instance

__all__ = ["Source", "load", "read_instance"]
