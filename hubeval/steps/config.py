"""A YAML config as a list of steps with checked options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hubeval.errors import UsageError, suggest
from hubeval.evaluation.own_sets import own_sets
from hubeval.files.yaml_file import Node, load_yaml
from hubeval.options.base import OptionError, Options, build, describe
from hubeval.options.data import is_url
from hubeval.options.drawing import PlotOptions
from hubeval.options.ranking import RankingOptions
from hubeval.sources.git.remote import folder_name
from hubeval.steps.registry import ALIASES, STEPS, Step

# Top-level keys that go to every step that has such an option and does not set it.
SHARED = ("store", "scheduler")
# Top-level keys for the steps that make leaderboards: the options that they share, and their evaluation sets.
RANKING = "ranking"
EVAL_SETS = "eval-sets"
UNSCORED = "exclude-unscored"
CONFIG_STEPS = [name for name in STEPS if name not in ("run", "demo", "evaluate")]
_SHAPE = "Write steps as a list under `steps:`, each like `- score: {scale: [natural, log]}`."


@dataclass(frozen=True)
class Planned:
    step: Step
    options: Options
    line: int
    # The line of each option that the config gives, by key.
    lines: Mapping[str, int] = field(default_factory=dict)
    # For `exclude-unscored: auto`, which only the store can decide.
    excludes_any_unscored: bool = False


def read_config(path: Path, overrides: Mapping[str, Any]) -> list[Planned]:
    """Every step, or one error that lists all that is wrong. `overrides` beat the config's `SHARED` keys."""
    root = load_yaml(path)
    if not isinstance(root.value, dict):
        raise UsageError(f"{path}, line {root.line}: this is not a config. {_SHAPE}")
    top = {_key(name): node for name, node in root.value.items()}
    faults = _top_level_faults(top)
    steps = top.get("steps", Node(root.line, None))
    items = steps.value if isinstance(steps.value, list) else []
    if not items:
        faults.append((steps.line, f"there are no steps. {_SHAPE}"))
    shared = {key: top[key].value for key in SHARED if key in top and isinstance(top[key].value, str)}
    ranking = {}
    try:
        ranking = _ranking(path, top)
    except _ConfigError as error:
        faults.append(error.args)
    plan = []
    for item in items:
        try:
            plan.append(_plan_step(item, path.parent, shared, ranking, overrides))
        except _ConfigError as error:
            faults.append(error.args)
    if faults:
        lines = [f"{path}, line {line}: {cause}" for line, cause in sorted(set(faults))]
        raise UsageError("\n".join([*lines, "Nothing was run."]))
    return plan


def _top_level_faults(top: Mapping[str, Node]) -> list[tuple[int, str]]:
    """Each is a line and a cause."""
    known = ("steps", *SHARED, RANKING, EVAL_SETS)
    faults = []
    for key, node in top.items():
        if key not in known:
            faults.append((node.line, f"there is no key {key!r}. {suggest(key, known)}"))
        elif key in SHARED and not isinstance(node.value, str):
            faults.append((node.line, f"{key} takes one value."))
    return faults


class _ConfigError(Exception):
    """Its arguments are a line and a cause."""


def _key(text: str) -> str:
    return text.strip().lower().replace("_", "-").replace(" ", "-")


def _ranking(path: Path, top: Mapping[str, Node]) -> dict[str, Node]:
    """The options that the config gives to every step that makes leaderboards."""
    given = top.get(RANKING, Node(0, None))
    if not isinstance(given.value, dict | None):
        raise _ConfigError(given.line, f"{RANKING}: options are keys with values, such as `min-coverage: 0.3`.")
    nodes = {_key(key): value for key, value in (given.value or {}).items()}
    known = [spec.key for spec in describe(RankingOptions)]
    for key, node in nodes.items():
        if key not in known:
            raise _ConfigError(node.line, f"{RANKING}: there is no option {key!r}. {suggest(key, known)}")
    if EVAL_SETS in top and top[EVAL_SETS].value is not None:
        if "eval-config" in nodes:
            raise _ConfigError(top[EVAL_SETS].line, f"{EVAL_SETS} and eval-config both give the sets. Keep one.")
        own_sets(path, top[EVAL_SETS])
        nodes["eval-config"] = Node(top[EVAL_SETS].line, str(path.absolute()))
    return nodes


def _plan_step(
    item: Node, base: Path, shared: Mapping[str, Any], ranking: Mapping[str, Node], overrides: Mapping[str, Any]
) -> Planned:
    entries = {item.value: Node(item.line, None)} if isinstance(item.value, str) else item.value
    if not isinstance(entries, dict) or len(entries) != 1:
        raise _ConfigError(item.line, f"a step has one name, with its options indented below it. {_SHAPE}")
    ((written, node),) = entries.items()
    name = _key(written)
    if name not in (*CONFIG_STEPS, *ALIASES):
        raise _ConfigError(node.line, f"there is no step {written!r}. {suggest(name, CONFIG_STEPS)}")
    if not isinstance(node.value, dict | None):
        raise _ConfigError(node.line, f"{name}: options are keys with values. {_SHAPE}")
    nodes = {_key(key): value for key, value in (node.value or {}).items()}
    if len(nodes) < len(node.value or {}):
        raise _ConfigError(node.line, f"{name}: an option is given twice, in two spellings. Keep one.")
    step = (STEPS | ALIASES)[name]
    if issubclass(step.options, RankingOptions):
        nodes = {**ranking, **nodes}
    takes = {spec.key: spec for spec in describe(step.options)}
    given: dict[str, Any] = {key: spec.default for key, spec in takes.items() if isinstance(spec.default, Path)}
    given |= {key: value for key, value in shared.items() if key in takes}
    given |= {key: value.plain() for key, value in nodes.items()}
    given |= {key: value for key, value in overrides.items() if key in takes and value is not None}
    excludes_any_unscored = UNSCORED in takes and given.get(UNSCORED) == "auto"
    if excludes_any_unscored:
        del given[UNSCORED]
    if name == "fetch":
        given = _fetch_from(base, given)

    def checked(values: dict[str, Any]) -> Options:
        options = build(step.options, values, base)
        if isinstance(options, PlotOptions) and options.follows_leaderboard and "eval-config" in ranking:
            return build(step.options, {"eval-config": ranking["eval-config"].plain()} | values, base)
        return options

    try:
        lines = {key: value.line for key, value in nodes.items()}
        return Planned(step, checked(given), node.line, lines, excludes_any_unscored)
    except OptionError as error:
        raise _ConfigError((nodes.get(error.key) or node).line, f"{name}: {error}") from None
    except UsageError as error:
        at_fault = (nodes[key] for key in nodes if _passes_without(key, given, checked))
        raise _ConfigError(next(at_fault, node).line, f"{name}: {error}") from None


def _passes_without(key: str, given: dict[str, Any], checked: Callable[[dict[str, Any]], Options]) -> bool:
    """A check of several options together does not say which is at fault. Leaving each out in turn shows it."""
    try:
        checked({other: value for other, value in given.items() if other != key})
    except UsageError:
        return False
    return True


def _fetch_from(base: Path, given: dict[str, Any]) -> dict[str, Any]:
    """A local source, and the checkout's default place, are relative to the config like any other path."""
    source = given.get("source")
    if not isinstance(source, str):
        return given
    if not is_url(source):
        source = str((base / Path(source).expanduser()).resolve())
    return given | {"source": source, "into": given.get("into") or folder_name(source)}
