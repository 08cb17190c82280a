# SPDX-License-Identifier: MIT
"""The folder that downloads are kept in, which several runs may be filling at once."""
import fcntl
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

CACHE = Path(os.environ.get("WFQ_CACHE")
             or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wfq").resolve()
# The mirror is asked for something newer this often, which is rare enough not to slow a test.
FRESH_SECONDS = 24 * 3600


def is_fresh(path: Path) -> bool:
    return path.exists() and time.time() - path.lstat().st_mtime < FRESH_SECONDS


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keeps other runs from changing `path`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def fill_once(folder: Path, last_file: str, fill: Callable[[Path], None]) -> Path:
    """Fills the folder from nothing, unless the file that `fill` writes last is there."""
    with locked(folder):
        if not (folder / last_file).exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            fill(folder)
    return folder
