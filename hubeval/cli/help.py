"""`--help` under headings. typer groups commands and options only when rich draws them, which is slow to import."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from hubeval.options.base import OptionGroup

WIDEST_NAME = 26
# A name with its metavar, and its help.
Row = tuple[str, str]


class GroupedOptions(TyperCommand):
    """Lists each option under the heading in its `rich_help_panel`. `--help` itself has none."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Row]] = {group: [] for group in OptionGroup}
        for parameter in self.get_params(ctx):
            heading = getattr(parameter, "rich_help_panel", None) or OptionGroup.MESSAGES
            row = parameter.get_help_record(ctx)
            if row:
                name, text = row
                # typer puts the Python type after an argument's name.
                sections[heading].append((name.removesuffix(" <str>"), text))
        _write(sections, formatter)


class GroupedCommands(TyperGroup):
    """Lists each command under the heading in its `rich_help_panel`, and then the options."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Row]] = {}
        for name, command in self.commands.items():
            if isinstance(command, TyperCommand) and command.rich_help_panel:
                sections.setdefault(command.rich_help_panel, []).append((name, command.short_help or ""))
        _write(sections, formatter)
        rows = (parameter.get_help_record(ctx) for parameter in self.get_params(ctx))
        _write({"Options": [row for row in rows if row]}, formatter)


def _write(sections: dict[str, list[Row]], formatter: Any) -> None:
    """The help of all the sections starts in one column. It starts on the next line after a very long name."""
    names = (name for rows in sections.values() for name, _ in rows)
    width = max((len(name) for name in names if len(name) <= WIDEST_NAME), default=0)
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), text) for name, text in rows], col_max=width)
