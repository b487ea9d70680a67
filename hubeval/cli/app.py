"""The `hubeval` command: builds a subcommand for each step, and turns failures into messages and exit codes."""

import inspect
import traceback
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from hubeval.cli.parameters import parameter, value_of
from hubeval.cli.terminal import Terminal
from hubeval.errors import HubevalError
from hubeval.options.base import build, describe
from hubeval.steps.registry import ALIASES, STEPS, Step
from hubeval.version import __version__

HELP = """Evaluate Forecast Hub data: from a hub's URL to a ranking of its models.

evaluate does it all. Step by step, the order is fetch, ingest, score, then leaderboard, summarise or pairwise."""
EXAMPLE = "hubeval demo\nhubeval evaluate flusight"
_COMMANDS = STEPS | ALIASES
_CONTEXT = {"help_option_names": ["-h", "--help"], "max_content_width": 110}
_PLAIN: dict[str, Any] = {"rich_markup_mode": None, "pretty_exceptions_enable": False, "context_settings": _CONTEXT}

Version = Annotated[bool, typer.Option("--version", help="Show the version and exit.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print no notes or warnings unless the command fails.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show a traceback when the command fails.")]


def _epilog(example: str) -> str:
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in example.splitlines())


def _top(context: typer.Context, version: Version = False, quiet: Quiet = False, debug: Debug = False) -> None:
    if version:
        print(f"hubeval {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        context.fail("Missing command.")


def _command(step: Step, arguments: list[str]) -> Callable[..., None]:
    def command(context: typer.Context, quiet: Quiet = False, debug: Debug = False, **given: Any) -> None:
        top = context.find_root().params
        raise typer.Exit(_execute(step, given, arguments, quiet or top["quiet"], debug or top["debug"]))

    context, *switches, _ = inspect.signature(command).parameters.values()
    own = [parameter(spec) for spec in describe(step.options)]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (context, *own, *switches)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in parameters}
    return command


def _execute(step: Step, given: dict[str, Any], arguments: list[str], quiet: bool, debug: bool) -> int:
    with Terminal(quiet) as terminal:
        try:
            # A switch that was not given must not override its default.
            specs = (spec for spec in describe(step.options) if given[spec.name] not in (None, [], ()))
            options = build(step.options, {spec.name: value_of(spec, given[spec.name], arguments) for spec in specs})
            result = step.execute(options)
            terminal.show(result)
            return result.exit_code
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in polars is no Exception.
            known = isinstance(error, HubevalError)
            terminal.fail(str(error) if known else f"{type(error).__name__}: {error}\nRun with --debug to see where.")
            if debug:
                traceback.print_exc()
            return error.exit_code if isinstance(error, HubevalError) else 1


class _TextCommand(TyperCommand):
    """Takes a complete call's values as the parser finds them, because `build` converts them in any case.

    typer would load pydantic to convert text to text, which is a third of the time that a command takes to start.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, extra, _ = self.make_parser(ctx).parse_args(list(args))
        lacking = any(param.required and not values.get(str(param.name)) for param in self.params)
        if extra or lacking or "help" in values or ctx.resilient_parsing:
            return super().parse_args(ctx, args)
        ctx.params = {param.name: values.get(str(param.name), param.default) for param in self.params}
        return []


def application(arguments: list[str]) -> typer.Typer:
    """The typer app of all commands."""
    app = typer.Typer(invoke_without_command=True, help=HELP, epilog=_epilog(EXAMPLE), no_args_is_help=True, **_PLAIN)
    app.callback()(_top)
    for name in _COMMANDS:
        _add(app, name, arguments)
    return app


def _add(app: typer.Typer, name: str, arguments: list[str]) -> None:
    step = _COMMANDS[name]
    text = inspect.getdoc(step.options) or ""
    add = app.command(
        name,
        cls=_TextCommand,
        help=text,
        short_help=text.split("\n\n")[0].replace("\n", " ").split(". ")[0].rstrip(".") + ".",
        epilog=_epilog(step.options.example),
        hidden=name in ALIASES,
        context_settings=_CONTEXT,
    )
    add(_command(step, arguments))


def run(arguments: list[str]) -> int:
    """Run one call, and return its exit code. Where it starts with a command, only that one is built."""
    try:
        if arguments and arguments[0] in _COMMANDS:
            _add(app := typer.Typer(add_completion=False, **_PLAIN), arguments[0], arguments)
            app(arguments[1:], prog_name=f"hubeval {arguments[0]}")
        else:
            application(arguments)(arguments, prog_name="hubeval")
    except SystemExit as end:
        return int(end.code or 0)
    return 0
