"""A pytest plugin that marks as `slow` the tests that were measured to be. `make quick` leaves them out.

`make slow-list` measures every test and writes `slow.txt`. A new test counts as quick until then.
"""

from collections import Counter
from pathlib import Path

import pytest

LIST = Path(__file__).with_name("slow.txt")
# A test function is slow if all its cases together, with the fixtures that they set up, take longer than this.
LIMIT_SECONDS = 0.2
# These need the real hubs, which take long to unpack and read, whichever test comes first.
SLOW_FIXTURES = {"shared"}


def pytest_addoption(parser):
    parser.addoption("--list-slow", action="store_true", help=f"write the slow tests to {LIST.name}")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make quick`")
    is_worker = hasattr(config, "workerinput")
    if config.getoption("--list-slow") and not is_worker:
        config.pluginmanager.register(Stopwatch())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    listed = set(LIST.read_text().splitlines())
    for item in items:
        if function_of(item.nodeid) in listed or SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker("slow")


def function_of(nodeid):
    return nodeid.partition("[")[0]


class Stopwatch:
    def __init__(self):
        self.seconds = Counter()

    def pytest_runtest_logreport(self, report):
        self.seconds[function_of(report.nodeid)] += report.duration

    def pytest_sessionfinish(self):
        slow = sorted(name for name, seconds in self.seconds.items() if seconds > LIMIT_SECONDS)
        LIST.write_text("".join(f"{name}\n" for name in slow))
