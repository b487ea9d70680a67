"""The `hubeval` command: builds a subcommand for each step, and turns failures into messages and exit codes."""

import inspect
import traceback
from collections.abc import Callable
from typing import Annotated, Any

import typer

from hubeval.cli.help import GroupedCommands, GroupedOptions
from hubeval.cli.parameters import parameter, value_of
from hubeval.cli.terminal import Terminal
from hubeval.errors import HubevalError
from hubeval.notices import setting
from hubeval.options.base import Options, build, describe
from hubeval.output.result import report_table_is_wanted
from hubeval.steps.registry import ALIASES, STEP_GROUPS, STEPS, Step
from hubeval.version import __version__

HELP = """Evaluate Forecast Hub data: from a hub's URL to a ranking of its models.

evaluate does it all. Step by step, the order is fetch, ingest, score, then leaderboard, summarise or pairwise.
`hubeval COMMAND --help` lists a command's options."""
EXAMPLE = "hubeval demo\nhubeval evaluate flusight"
# The steps of these commands take their options from a config.
_RUN_CONFIGS = ("demo", "evaluate", "run")

Version = Annotated[bool, typer.Option("--version", help="Show the version and exit.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print no notes or warnings unless the command fails.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Also print the details of what was done, and why.")]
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
        terminal = Terminal(
            quiet=quiet or top["quiet"], verbose=verbose or top["verbose"], from_config=step.name in _RUN_CONFIGS
        )
        raise typer.Exit(_execute(step, given, arguments, terminal, debug or top["debug"]))

    # typer reads the signature, in which the step's options take the place of `**given`.
    context, *switches, _ = inspect.signature(command).parameters.values()
    options = [parameter(spec) for spec in describe(step.options)]
    parameters = [item.replace(kind=item.KEYWORD_ONLY) for item in (context, *options, *switches)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {item.name: item.annotation for item in parameters}
    return command


def _execute(step: Step, given: dict[str, Any], arguments: list[str], terminal: Terminal, debug: bool) -> int:
    with terminal, setting(report_table_is_wanted, False):
        try:
            result = step.execute(_options(step, given, arguments))
            terminal.show(result)
            return result.exit_code
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in polars is no Exception.
            if isinstance(error, HubevalError):
                terminal.fail(str(error))
            else:
                terminal.fail(f"{type(error).__name__}: {error}\nRun with --debug to see where.")
            if debug:
                traceback.print_exc()
            return error.exit_code if isinstance(error, HubevalError) else 1


def _options(step: Step, given: dict[str, Any], arguments: list[str]) -> Options:
    """An option that was not given keeps its default."""
    values = {
        spec.name: value_of(spec, given[spec.name], arguments)
        for spec in describe(step.options)
        if given[spec.name] not in (None, [], ())
    }
    return build(step.options, values)


def _first_sentence(text: str) -> str:
    paragraph = text.split("\n\n")[0].replace("\n", " ")
    return paragraph.split(". ")[0].rstrip(".") + "."


def application(arguments: list[str]) -> typer.Typer:
    """The typer app for one call. Where a command is named, only that one is built, which keeps start-up short."""
    app = typer.Typer(
        cls=GroupedCommands,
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
    headings = {step.name: heading for heading, members in STEP_GROUPS.items() for step in members}
    names = [arguments[0]] if arguments and arguments[0] in steps else list(steps)
    for name in names:
        step = steps[name]
        text = inspect.getdoc(step.options) or ""
        register = app.command(
            name,
            cls=GroupedOptions,
            help=text,
            short_help=_first_sentence(text),
            epilog=_epilog(step.options.example),
            hidden=name in ALIASES,
            rich_help_panel=headings.get(name),
        )
        register(_command(step, arguments))
    return app


def run(arguments: list[str]) -> int:
    """Run one call, and return its exit code."""
    try:
        application(arguments)(arguments, prog_name="hubeval")
    except SystemExit as end:
        return int(end.code or 0)
    return 0
