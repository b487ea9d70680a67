"""What hubeval says, as values for tests to assert."""

import importlib
import logging
import pkgutil
from contextlib import contextmanager

from hubeval.notices import logger
from hubeval.wording import findings as templates
from hubeval.wording.templates import TEMPLATES

for module in pkgutil.iter_modules(templates.__path__):
    importlib.import_module(f"{templates.__name__}.{module.name}")


class Findings(list):
    """Findings in the order that they were said. A code that does not exist is an error, so `not in` can fail."""

    def of(self, code):
        """The values of each finding with this code."""
        assert code in TEMPLATES, f"no finding has the code {code!r}"
        return [finding.values for finding in self if finding.code == code]

    def one(self, code):
        """The values of the only finding with this code."""
        matches = self.of(code)
        assert len(matches) == 1, f"{code} was said {len(matches)} times among {[finding.code for finding in self]}"
        return matches[0]

    def __contains__(self, code):
        return bool(self.of(code))

    @property
    def warnings(self):
        """The codes of the warnings."""
        return [finding.code for finding in self if finding.severity == "warning"]


class _Listener(logging.Handler):
    def __init__(self):
        super().__init__()
        self.findings = Findings()

    def emit(self, record):
        if hasattr(record, "finding") and not any(record.finding == heard for heard in self.findings):
            self.findings.append(record.finding)


@contextmanager
def listening():
    listener = _Listener()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(listener)
    try:
        yield listener.findings
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)
