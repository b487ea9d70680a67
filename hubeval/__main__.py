"""The `hubeval` program."""

import signal
import sys

from hubeval.cli.streams import outlive_readers
from hubeval.parallel.machine import prepare_process


def main() -> None:
    prepare_process()
    outlive_readers()
    from hubeval.cli.app import run  # Only now, because numpy reads its settings when it is imported.

    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
