"""`changes`: what the last ingest changed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from polars.exceptions import PolarsError

from hubeval.account.difference import Difference
from hubeval.account.left_out import left_out_topic
from hubeval.account.misses import misses_topic
from hubeval.account.movers import ranking_topic
from hubeval.account.revisions import revision_topic
from hubeval.account.screening import screening_topic
from hubeval.account.submissions import submission_topics
from hubeval.account.topic import Topic, stacked
from hubeval.account.whole import Account, data_topic
from hubeval.errors import DataError, HubevalError
from hubeval.evaluation.chosen import main_targets
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.files.problems import first_line_of
from hubeval.notices import say, silence
from hubeval.options.base import values_of
from hubeval.options.ranking import ChangesOptions, RankingOptions
from hubeval.output.guard import output_file
from hubeval.output.result import Result
from hubeval.query.hub_models import ingested_models
from hubeval.query.scores import chosen_scales
from hubeval.reuse.cache import Cache
from hubeval.reuse.codec import Codec
from hubeval.reuse.keys import inputs_key
from hubeval.steps.planning import evaluation_of
from hubeval.store.previous import PreviousStore
from hubeval.store.store import Store, reading
from hubeval.wording.findings import changes as findings
from hubeval.wording.findings import outputs

_CODEC = Codec(Account)


def changes(options: ChangesOptions, cache: Cache | None = None) -> Result:
    """The result's table is the whole list. Only a config's run gives a `cache`."""
    with reading(options.store) as store:
        say(*store.manifest.warnings)
        account = account_of(store, options, cache)
    text = account.markdown(store.root)
    if options.output and options.writes_own_output():
        with output_file(options.output) as file:
            file.write(f"{text}\n".encode(errors="replace"))
        say(outputs.account_written(str(options.output)))
    return Result(account.table, text=text, show=not options.output)


def account_of(store: Store, options: RankingOptions, cache: Cache | None) -> Account:
    """A config's `changes` and its `report` make it once between them."""
    options = RankingOptions(**values_of(options, RankingOptions))
    shared = cache and cache.beside("account")
    key = inputs_key(store, options) if shared else None
    if shared and key and (content := shared.read(key)):
        account: Account = _CODEC.decode(content)
        return account
    try:
        with silence() as unsaid:
            account = Account.of(store, _topics(store, options))
    except PolarsError as error:
        # The week's ranking and its report must not be lost for the sake of this.
        failure = findings.account_failed(first_line_of(error))
        say(failure)
        return Account.of(store, [Topic("Data", [failure], stacked([]))])
    # Only the first to come upon damage tells of it.
    say(*(finding for finding in unsaid if finding.code == "scores_damaged"))
    if shared and key:
        shared.write(key, _CODEC.encode(account))
        shared.keep_only([key])
    return account


def _topics(store: Store, options: RankingOptions) -> Iterator[Topic]:
    evaluation = evaluation_of(store, options)
    scale = chosen_scales(evaluation.selection, options.scale)[0]
    before = PreviousStore.of(store)
    difference = Difference.of(before, store) if before else None
    yield data_topic(store, difference)
    yield from submission_topics(store, difference)
    yield screening_topic(store, difference)
    yield left_out_topic(before, store)
    if difference:
        n_targets = len({part.target_type for part in store.parts if part.scoreable})
        yield revision_topic(difference, evaluation.hub.place_names, names_targets=n_targets > 1)
    try:
        targets = _ranked_targets(evaluation, scale)
    except DataError:
        yield Topic("Ranking", [findings.nothing_ranked()], stacked([]))
        return
    if difference and targets:
        yield _ranking(options, targets, difference, scale)
    yield misses_topic(evaluation, targets)


def _ranked_targets(evaluation: Evaluation, scale: str) -> list[ScoredTarget]:
    """A hub that waits for its first observation has none."""
    if not any(part.scoreable for part in evaluation.selection.parts):
        return []
    return main_targets(evaluation, [scale])


def _ranking(options: RankingOptions, targets: Sequence[ScoredTarget], difference: Difference, scale: str) -> Topic:
    """The state before is ranked with today's options, but for those that need a model or a list that it lacks."""
    before = difference.before
    known = {*ingested_models(before), "auto", "none"}
    baseline = options.baseline if options.baseline in known else "auto"
    ensemble = options.ensemble if options.ensemble in known else None
    unscored = options.exclude_unscored and before.lists_unscored
    options = replace(options, baseline=baseline, ensemble=ensemble, against=None, exclude_unscored=unscored)
    try:
        earlier = _ranked_targets(evaluation_of(before, options), scale)
    except HubevalError:
        return Topic("Ranking", [findings.ranking_not_compared()], stacked([]))
    return ranking_topic(earlier, targets, difference, scale)
