"""The store's locks.

Two `flock` locks guard it, and the system frees both when a process dies. A writer holds `.lock` exclusively.
Everyone holds the folder itself shared, and a writer deletes files that are no longer live only when it can hold
the folder exclusively, so a reader's files stay until it is done.
"""

import fcntl
import os
import time
from pathlib import Path

from hubeval.errors import DataError, UsageError
from hubeval.notices import say
from hubeval.wording.findings import ingestion as findings

LOCK = ".lock"


def patience_asked() -> float:
    text = os.environ.get("HUBEVAL_LOCK_WAIT", "30")
    try:
        return float(text)
    except ValueError:
        raise UsageError(f"HUBEVAL_LOCK_WAIT is {text!r}. Set it to a number of seconds.") from None


def lock_for_writing(root: Path, patience: float, name: str = LOCK) -> int:
    """A folder that is no store has a lock file of another `name`."""
    noun = "store" if name == LOCK else "folder"
    while True:
        descriptor = os.open(root / name, os.O_RDWR | os.O_CREAT, 0o666)
        held = hold_alone(descriptor, 0)
        if not held and patience:
            say(findings.waiting_for_lock(str(root), patience))
            held = hold_alone(descriptor, patience)
        if held and os.fstat(descriptor).st_nlink:
            return descriptor
        os.close(descriptor)
        if not held:
            raise DataError(
                f"the {noun} {root} is locked: another hubeval run is writing to it. Try again when that has ended, "
                "or set HUBEVAL_LOCK_WAIT to the number of seconds to wait."
            )
        root.mkdir(parents=True, exist_ok=True)  # The run before failed to make the store, and took its lock file away.


def hold_alone(descriptor: int, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.05)
        else:
            return True
