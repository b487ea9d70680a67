"""Turns a function that words a finding into one that makes the `Finding`.

    @warning
    def stale_scores(target: str, n_files: int) -> str:
        return f"{count(n_files, 'file')} of scores of {target} are stale."

`stale_scores("flu", 3)` is then a `Finding` with the code `stale_scores` and the values `target` and `n_files`.
A template that has a hint returns it after the sentence. Values called `target`, `targets`, `model` or `models` say
what the finding is about.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from hubeval.schema.findings import Finding, Severity

Values = ParamSpec("Values")
# A sentence, or a sentence and its hint.
Words = str | tuple[str, str]

# By code. It holds the templates of the modules that have been imported.
TEMPLATES: dict[str, Callable[..., Finding]] = {}


def warning(template: Callable[Values, Words]) -> Callable[Values, Finding]:
    return _register(template, Severity.WARNING)


def note(template: Callable[Values, Words]) -> Callable[Values, Finding]:
    return _register(template, Severity.NOTE)


def choice(template: Callable[Values, tuple[str, str]]) -> Callable[Values, Finding]:
    """The template returns one short sentence, and the option that overrides the choice, such as `--offset NUMBER`."""
    return _register(template, Severity.CHOICE)


def detail(template: Callable[Values, Words]) -> Callable[Values, Finding]:
    return _register(template, Severity.DETAIL)


def progress(template: Callable[Values, Words]) -> Callable[Values, Finding]:
    return _register(template, Severity.PROGRESS)


def _register(template: Callable[Values, Words], severity: Severity) -> Callable[Values, Finding]:
    code = template.__name__
    if code in TEMPLATES:
        raise ValueError(f"two findings have the code {code}")

    @wraps(template)
    def make(*args: Values.args, **kwargs: Values.kwargs) -> Finding:
        arguments = inspect.signature(template).bind(*args, **kwargs)
        arguments.apply_defaults()
        words = template(*args, **kwargs)
        sentence, hint = (words, "") if isinstance(words, str) else words
        return Finding(code, severity, sentence, hint, dict(arguments.arguments))

    TEMPLATES[code] = make
    return make
