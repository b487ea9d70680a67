"""In a config, a step that ranks is not run again while nothing that it reads has changed and its output stands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os.path import relpath
from pathlib import Path

from hubeval.digests import file_digest
from hubeval.notices import recording, say
from hubeval.options.ranking import RankingOptions
from hubeval.output.result import Display, Result, TextPanel, report_table_is_wanted
from hubeval.reuse.cache import CACHE, Cache
from hubeval.reuse.codec import Codec
from hubeval.reuse.keys import inputs_key
from hubeval.rounds.screening.drawing import store_words
from hubeval.schema.findings import Finding
from hubeval.steps.config_runs import real_store
from hubeval.steps.leaderboard import Leaderboards
from hubeval.steps.registry import Step
from hubeval.store.manifest import fingerprint
from hubeval.store.store import reading
from hubeval.wording.findings import outputs as findings

# These tell of work that was done, and not of its result.
_NOT_REPEATED = (
    *("table_written", "report_written", "account_written", "leaderboards_reused", "set_chosen_again"),
    *("scores_computed_and_stored", "scores_could_not_be_stored", "scores_damaged", "waiting_for_lock"),
)


@dataclass(frozen=True)
class KeptStep:
    result: Result
    findings: Sequence[Finding]
    # Of the file that it wrote. Empty if it wrote none.
    output_digest: str


_CODEC = Codec(KeptStep, Result, Leaderboards, Display, TextPanel)


def reused_or_run(step: Step, options: RankingOptions, config: Path, number: int) -> Result:
    """`number` tells the config's steps of this name apart."""
    store = real_store(options)
    of_config = Cache(store / CACHE).within(fingerprint(relpath(config.resolve(), store)))
    cache = of_config.within(f"{step.name}-{number}")
    output: Path | None = getattr(options, "output", None)
    key = _key(step, options, output)
    if key and (content := cache.read(key)):
        kept: KeptStep = _CODEC.decode(content)
        if kept.output_digest == _digest_of(output):
            say(*kept.findings, findings.step_reused(step.name, str(output) if output else None))
            return kept.result
    with recording() as said:
        result = step.execute(options) if step.name == "leaderboard" else step.execute(options, cache)
    # Another run may have changed the store meanwhile.
    if key and key == _key(step, options, output):
        repeated = [finding for finding in dict.fromkeys(said) if finding.code not in _NOT_REPEATED]
        _keep(cache, key, KeptStep(result, repeated, _digest_of(output)))
    return result


def _key(step: Step, options: RankingOptions, output: Path | None) -> str | None:
    with reading(options.store) as store:
        inputs = inputs_key(store, options)
    # The account's commands name the store, as seen from the working folder.
    named_store = store_words(store.root) if step.name == "changes" else []
    return inputs and fingerprint(
        [inputs, step.name, output and output.name, report_table_is_wanted.get(), named_store]
    )


def _digest_of(output: Path | None) -> str:
    return file_digest(str(output)) if output else ""


def _keep(cache: Cache, key: str, kept: KeptStep) -> None:
    if isinstance(kept.result, Leaderboards):
        kept = replace(kept, result=replace(kept.result, verdicts=()))
    try:
        content = _CODEC.encode(kept)
    except TypeError:
        return  # One of its findings holds a value that cannot be kept, so the step will run again.
    cache.write(key, content)
    cache.keep_only([key])
