"""Write a file atomically, so that a failure never leaves it half written."""

import os
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path

from ..model.errors import InputError, Message


def check_target(path: Path, suffixes: Collection[str]) -> None:
    """Raise a ValueError if the path has the wrong suffix or could not be written."""
    target = Path(os.path.realpath(path))
    if path.suffix.lower() not in suffixes:
        cause = f"its name must end in one of {', '.join(suffixes)}"
    elif not target.parent.is_dir():
        cause = f"there is no folder {target.parent}"
    elif target.exists() and not target.is_file():
        cause = "it is a folder" if target.is_dir() else "it is not a regular file"
    elif not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        cause = "permission denied"
    else:
        return
    raise InputError(Message(f"cannot write {path}: {cause}", "cannot_write", file=str(path)))


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step. A link is followed, and an old file's permissions are kept."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".toptw-{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if temporary.exists():
            temporary.unlink()
