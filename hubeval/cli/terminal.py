"""Where things are printed: results on standard output; notes, warnings and progress on standard error."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from hubeval.notices import Advance, logger, note, printable, progress_bar
from hubeval.output.result import Result

_COLOURS = {"warning": 33, "error": 31}


class Terminal(logging.Handler):
    """Prints for one command. When quiet, it holds messages back, and prints them only if the command fails."""

    def __init__(self, quiet: bool) -> None:
        super().__init__()
        self.quiet = quiet
        self.held: list[str] = []

    def __enter__(self) -> Self:
        self._level = logger.level
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        watched = sys.stderr.isatty() and not self.quiet
        self._token = progress_bar.set(_bar if watched else progress_bar.get())
        return self

    def __exit__(self, *failure: object) -> None:
        logger.removeHandler(self)
        logger.setLevel(self._level)
        progress_bar.reset(self._token)

    def emit(self, record: logging.LogRecord) -> None:
        line = _line(record.levelname.lower(), record.getMessage())
        if self.quiet:
            self.held.append(line)
        else:
            print(line, file=sys.stderr)

    def fail(self, message: str) -> None:
        print(*self.held, _line("error", message), sep="\n", file=sys.stderr)

    def show(self, result: Result) -> None:
        if result.exit_code and self.held:
            print(*self.held, sep="\n", file=sys.stderr)
        if self.quiet and result.account and not result.exit_code:
            return
        drawn = sys.stdout.isatty()
        for each in (result, *result.children):
            for text in [] if drawn and each.show else replace(each, children=()).sentences():
                note(text)
        shown = [r for r in (result, *result.children) if r.show and (r.text or r.rows is not None)]
        for number, each in enumerate(shown):
            if number:
                print()
            if each.panels and drawn:
                from hubeval.cli.panels import draw_panels

                draw_panels(each.panels, each.display.caption)
            elif each.text:
                print(printable(each.text), flush=True)
            elif each.rows is not None:
                from hubeval.cli.tables import print_table

                print_table(each.rows, each.display)


def _line(level: str, message: str) -> str:
    if level not in _COLOURS:
        return printable(message)
    coloured = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    return (f"\x1b[1;{_COLOURS[level]}m{level}:\x1b[0m " if coloured else f"{level}: ") + printable(message)


@contextmanager
def _bar(label: str, total: int) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(printable(label), total=total or None)
        yield lambda done: bar.advance(task, done)
