"""Runs hubeval in real processes that can be killed, or be short of space, without a new Python for each.

A server imports hubeval once, and forks for each command. It never runs one itself, as polars' threads would not
survive a fork.
"""

import importlib
import json
import logging
import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass

PRELOADED = ("cli.app", "steps.ingest", "steps.summarise", "ingestion.load", "ingestion.checks", "scoring.score")
MARK = "finding: "
CHANGES = ("os.rename", "os.remove", "os.rmdir", "os.mkdir")


@dataclass
class Ended:
    # Negative for a signal.
    code: int
    err: str
    # Of its findings.
    codes: list[str]


@contextmanager
def forking_server():
    with subprocess.Popen(
        [sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:

        def run(*arguments, kill_at=0, most_bytes=0):
            """SIGKILL comes just before change number `kill_at` to the file system. No file grows past `most_bytes`."""
            call = {"folder": os.getcwd(), "arguments": [*map(str, arguments)]}
            print(json.dumps(call | {"kill_at": kill_at, "most_bytes": most_bytes}), file=server.stdin, flush=True)
            return Ended(*json.loads(server.stdout.readline()))

        yield run


def serve():
    for module in PRELOADED:
        importlib.import_module(f"hubeval.{module}")
    for line in sys.stdin:
        read_end, write_end = os.pipe()
        child = os.fork()
        if not child:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            os.dup2(write_end, 2)
            sys.exit(run_command(**json.loads(line)))
        os.close(write_end)
        with open(read_end) as pipe:
            err = pipe.read()
        _, status = os.waitpid(child, 0)
        codes = [line.removeprefix(MARK) for line in err.splitlines() if line.startswith(MARK)]
        print(json.dumps([os.waitstatus_to_exitcode(status), err, codes]), flush=True)


def run_command(folder, arguments, kill_at, most_bytes):
    changes = 0

    def kill_in_time(event, details):
        nonlocal changes
        if event in CHANGES and "__pycache__" not in str(details[0]):
            changes += 1
            if changes == kill_at:
                os.kill(os.getpid(), signal.SIGKILL)

    def mark_finding(record):
        if hasattr(record, "finding"):
            print(MARK + record.finding.code, file=sys.stderr)
        return True

    logging.getLogger("hubeval").addFilter(mark_finding)
    os.chdir(folder)
    if most_bytes:
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    sys.addaudithook(kill_in_time)
    return sys.modules["hubeval.cli.app"].run(arguments)


if __name__ == "__main__":
    serve()
