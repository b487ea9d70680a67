"""Whatever happens from week to week, the weekly run gives what a fresh build would."""

import os
import shutil
import tempfile
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from hubeval.cli import app
from tests.builders import write
from tests.reporting.page_data import data_of
from tests.weeks import LOCATIONS, WeeklyHub, killed

CONFIG = Path("weekly/hubeval.yaml")
EVALUATE = ("evaluate", "hub", "--into", "weekly", "-q")
NAMES = ("Hub-baseline", "Hub-baseline_flat", "Hub-ensemble", "oak-c", "yew-d")
# Each is a line that the user may add to the config after another, or delete again. Those models always stay.
LINES = {
    "      baseline: ash-a\n": "      paths: [../hub]\n",
    "      model: [ash-a, elm-b]\n": "      paths: [../hub]\n",
    "  ensemble: ash-a\n": "ranking:\n",
    "  min-coverage: 0.8\n": "ranking:\n",
    "  scale: log\n": "ranking:\n",
    "  where: [location=01]\n": "ranking:\n",
    "  settled: 8\n": "ranking:\n",
    "  - score: {scale: [log], offset: 30}\n": "  - score: {scale: [natural, log]}\n",
}
DERIVING = (
    "  - ensemble: {name: pooled, where: [target=flu]}\n",
    "  - postprocess: {method: cqr, where: [model=ash-a]}\n",
)
any_index = st.integers(0, 30)


def one_of(items, index):
    items = sorted(items)
    return items[index % len(items)]


class Weeks(RuleBasedStateMachine):
    """Each rule is what happens between two runs, and is followed by a run unless `run` says otherwise."""

    @initialize(weeks=st.integers(5, 7), kill_at=st.none() | st.integers(0, 30))
    def first_run(self, weeks, kill_at):
        os.chdir(tempfile.mkdtemp(dir=self.folder))
        self.hub = WeeklyHub({"ash-a": 2, "elm-b": -5, "elm-seasonal_baseline": 12}, weeks, noise=6)
        if kill_at is not None:
            killed(kill_at, *EVALUATE)
        assert app.run(list(EVALUATE)) == 0
        CONFIG.write_text(CONFIG.read_text().replace("ranking:\n", "ranking:\n  rounds: 100\n"))
        self.is_checked = False

    def others(self):
        """Two models stay in every round, so that there is always something to rank and to combine."""
        return set(self.hub.errors) - {"ash-a", "elm-b"}

    def then(self, run):
        self.is_checked = False
        if run:
            self.check(EVALUATE if run == "evaluate" else ("run", str(CONFIG), "-q"))

    runs = st.sampled_from(["evaluate", "run", None])

    @rule(absent=st.sets(st.sampled_from(NAMES)), run=runs)
    def a_round(self, absent, run):
        self.hub.next_week(absent)
        self.then(run)

    @rule(weeks=st.integers(1, 5), run=runs)
    def a_new_season(self, weeks, run):
        self.hub.next_week(skip=40)
        for _ in range(weeks):
            self.hub.next_week()
        self.then(run)

    @rule(model=any_index, week=any_index, error=st.integers(-30, 30), run=runs)
    def an_edit(self, model, week, error, run):
        self.hub.submit(one_of(self.hub.errors, model), one_of(self.hub.rounds, week), error)
        self.then(run)

    @rule(week=any_index, run=runs)
    def a_broken_file(self, week, run):
        write(self.hub.file_of("elm-b", one_of(self.hub.rounds, week)), "not,a\nforecast,file\n")
        self.then(run)

    @rule(name=st.sampled_from(NAMES), error=st.integers(-9, 9), run=runs)
    def a_new_model(self, name, error, run):
        self.hub.errors[name] = error
        for week in self.hub.rounds:
            self.hub.submit(name, week, error)
        self.then(run)

    @rule(model=any_index, name=st.none() | st.sampled_from(NAMES), run=runs)
    def a_model_is_renamed_or_leaves(self, model, name, run):
        if self.others() and name is None:
            self.hub.remove(one_of(self.others(), model))
        elif self.others() and name not in self.hub.errors:
            self.hub.rename(one_of(self.others(), model), name)
        self.then(run)

    @rule(week=any_index, location=st.sampled_from(LOCATIONS), value=st.integers(50, 300), run=runs)
    def a_revision(self, week, location, value, run):
        self.hub.revise(one_of(self.hub.rounds, week), location, value)
        self.then(run)

    @rule(line=st.sampled_from(sorted(LINES)), run=runs)
    def a_config_edit(self, line, run):
        text = CONFIG.read_text()
        after = LINES[line]
        assert after in text
        CONFIG.write_text(text.replace(line, "") if line in text else text.replace(after, after + line))
        self.then(run)

    @rule(step=st.sampled_from(DERIVING), before=st.sampled_from(["  - leaderboard", "  - report"]), run=runs)
    def a_derived_model_comes_or_goes(self, step, before, run):
        text = CONFIG.read_text()
        CONFIG.write_text(text.replace(step, "") if step in text else text.replace(before, step + before))
        self.then(run)

    @rule(n_renames=st.integers(0, 25), run=runs)
    def a_kill(self, n_renames, run):
        self.hub.next_week()
        killed(n_renames, *EVALUATE)
        self.then(run)

    @rule(name=st.sampled_from(["leaderboard.csv", "report.html"]), run=runs)
    def a_deleted_output(self, name, run):
        Path("weekly", name).unlink(missing_ok=True)
        self.then(run)

    def check(self, command):
        shutil.rmtree("fresh", ignore_errors=True)
        write("fresh/hubeval.yaml", CONFIG.read_text())
        assert app.run(list(command)) == 0
        assert app.run(["run", "fresh/hubeval.yaml", "-q"]) == 0
        assert Path("weekly/leaderboard.csv").read_text() == Path("fresh/leaderboard.csv").read_text()
        assert data_of("weekly/report.html") | {"changes": []} == data_of("fresh/report.html")
        self.is_checked = True

    def teardown(self):
        if not getattr(self, "is_checked", True):
            self.check(EVALUATE)


def test_the_leaderboard_and_the_report_always_equal_a_fresh_builds(tmp_path):
    Weeks.folder = tmp_path
    n_histories = int(os.environ.get("HUBEVAL_HISTORIES", "4"))
    # A history is short enough to read as it is, and shrinking it would take minutes.
    chosen = settings(max_examples=n_histories, stateful_step_count=8, phases=[Phase.generate])
    run_state_machine_as_test(Weeks, settings=chosen)
