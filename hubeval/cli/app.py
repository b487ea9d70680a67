"""The `hubeval` command: builds a subcommand for each step, and turns failures into messages and exit codes."""

import inspect
import traceback
from collections.abc import Callable
from typing import Annotated, Any

import typer

from hubeval.cli.parameters import parameter, value_of
from hubeval.cli.terminal import Terminal
from hubeval.errors import HubevalError
from hubeval.options.base import build, describe
from hubeval.steps.registry import ALIASES, STEPS, Step
from hubeval.version import __version__

HELP = """Evaluate Forecast Hub data: from a hub's URL to a ranking of its models.

evaluate does it all. Step by step, the order is fetch, ingest, score, then leaderboard, summarise or pairwise."""
EXAMPLE = "hubeval demo\nhubeval evaluate flusight"

Version = Annotated[bool, typer.Option("--version", help="Show the version and exit.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print no notes or warnings unless the command fails.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Also print the details of the work and its choices.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show a traceback when the command fails.")]


def _epilog(example: str) -> str:
    return "\b\nExample:\n" + "\n".join(f"  {line}" for line in example.splitlines())


def _top(
    context: typer.Context,
    version: Version = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
    debug: Debug = False,
) -> None:
    if version:
        print(f"hubeval {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        context.fail("Missing command.")


def _command(step: Step, arguments: list[str]) -> Callable[..., None]:
    def command(
        context: typer.Context, quiet: Quiet = False, verbose: Verbose = False, debug: Debug = False, **given: Any
    ) -> None:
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


def application(arguments: list[str]) -> typer.Typer:
    """The typer app for one call. Where a command is named, only that one is built, which keeps start-up short."""
    app = typer.Typer(
        invoke_without_command=True,
        help=HELP,
        epilog=_epilog(EXAMPLE),
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_top)
    steps = STEPS | ALIASES
    for name in [name for name in arguments[:1] if name in steps] or steps:
        step = steps[name]
        text = inspect.getdoc(step.options) or ""
        short = text.split("\n\n")[0].replace("\n", " ").split(". ")[0].rstrip(".") + "."
        add = app.command(
            name, help=text, short_help=short, epilog=_epilog(step.options.example), hidden=name in ALIASES
        )
        add(_command(step, arguments))
    return app


def run(arguments: list[str]) -> int:
    """Run one call, and return its exit code."""
    try:
        application(arguments)(arguments, prog_name="hubeval")
    except SystemExit as end:
        return int(end.code or 0)
    return 0
