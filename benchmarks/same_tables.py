"""Check that two installed versions of hubeval give the same tables, through their public interfaces alone.

Each version builds its own store of each hub, and makes the same calls. Then NEW reads the store that OLD wrote, before
and after refreshing it. Exits with 1 if a table or an exit code differs, or if a command was not put to the test.
A plot is compared by the numbers that it draws, in the rows that both versions draw.
"""

import argparse
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import polars as pl

from benchmarks.table_differences import VERDICTS, compare_plots, compare_tables, read_tables

# `survey` fills in the {names} for each hub. A line with {type} is called once for each of the hub's output types.
# What follows a | gives a version with `postprocess --lag` the defaults of the versions before it.
HUB_CALLS = """
validate {hub}
ingest {hub}
status
status --problems
status --availability
status --availability --by model,location,horizon {period}
export observations
score --scale natural,log --coverage 80,98
export scores --metric wis,bias {period}
export forecasts {period} {places} --where output_type={type}
export forecasts {period} {places} --as interval
export forecasts {period} {places} --as point
export forecasts {period} {places} --as quantile --levels 0.1,0.5,0.9 --where output_type=sample
export forecasts {round} {places} --as hubverse -o out/model-output

complete-set {period}
complete-set {period} --largest --name largest
complete-set {period} --min-coverage 0.6 --name loose
complete-set {period} --per-location --name local

summarise --where output_type={type}
summarise --by model,horizon --stat mean,median,sd,min,max,q05 --scale natural,log
summarise --by location,forecast_date {target} --scale sqrt {period}
summarise --baseline auto --scale per_100k {period}
summarise --baseline {model} --where forecast_date=last:10
summarise --as point {period}
summarise --as quantile {period}
summarise --by model,quantile_level {period}
summarise --by target_type,interval_range {period}
summarise --correlations
summarise --set complete --baseline auto
summarise --set loose
summarise --exclude-anomalies
summarise --max-revision 0.05

pairwise --where output_type={type}
pairwise --ranking --ci 0.9 --scale log
pairwise --test block --by target_type,horizon {period}
pairwise --test permutation --rounds 200 --average-over horizon,location {period}
pairwise --ranking --missing worst --min-coverage 0.3 {period}
pairwise --ranking --missing mean --metric ae_median {period}
pairwise --ranking --missing baseline {period}
pairwise --compare horizon --baseline none --set largest

leaderboard --eval-set all --scale natural,log
leaderboard --eval-set everything --min-coverage 0.8 --against {model} --test block --adjust bh {period}
leaderboard --adjust holm --as point --baseline {model} --ensemble none --rounds 200 {period}
leaderboard --where output_type={type} {period}

calibration coverage
calibration pit --by model
calibration pit --bins 5 --randomise --where output_type=sample
stability rolling {target}
stability persistence {target}
stability persistence --window 1,2 --ahead 1 {period}
importance {period} {places}
importance --method mean --scale log --by horizon {period} {places}

plot availability {period}
plot forecasts {period} {places}
plot forecasts --horizon 1 {period} {places}
plot scores {period}
plot heatmap --by horizon --relative {period}
plot components {period}
plot boxplot {period}
plot horizon {period}
plot time {period}
plot interval-coverage {period}
plot quantile-coverage {period}
plot pit {period}
plot correlations {period}
plot pairwise --pvalues {period}
plot ranking {period}
plot ranking --scale log --min-coverage 0.7 {period}
plot ranking --eval-set main --scale log
plot standardised-rank {period}
plot heatmap --relative --eval-set main {period}
plot pairwise --eval-set main {period}

ensemble --method median {period}
ensemble --method mean --scale log --include hub {period} {places}
ensemble --method weighted --window 8 {period} {places} {target} | --lag 0 --no-as-known
ensemble --method qra --window 4 {period} {places} {target} | --lag 0 --no-as-known
ensemble --method linear-pool {period} {places}
postprocess {period} {places} {target} | --method blend --lag 0 --no-as-known
postprocess --method cqr --scale log --pool horizon --as-known --suffix=+known {round} {places} {target} \
| --lag 0 --cap inf
postprocess --method cqr-asymmetric --scale log --pool horizon --cap 2 --suffix=+cqr {round} {places} {target} \
| --lag 0 --no-as-known
postprocess --method qra --pool location --window 4 --suffix=+qra {round} {places} {target} | --lag 0 --no-as-known
postprocess --method spread --min-history 2 --suffix=+spread {round} {places} {target} | --lag 0 --no-as-known
postprocess --method coherent --hierarchy {hierarchy} --suffix=+coherent {period} {places} {target}
postprocess --compare --window 4 --min-history 2 --by horizon {round} {places} {target} --where model={model} \
--method cqr,cqr-asymmetric,qra,spread,spread-intervals,quantile-mapping,levels | --lag 0 --no-as-known --cap inf
backtest {period} {places} | --lag 0 --no-as-known
backtest --model ar2,flat --transform fourth-root --window 26 --step 2 --suffix=+root {period} {places} \
| --lag 0 --no-as-known
plot postprocess {period}
"""

# These show what a store holds: forecasts, truth, scores, sets and derived models. NEW makes them on OLD's store too.
STORE_CALLS = """
status
status --problems
status --availability --by model,output_type,target_type
export observations
export forecasts {period} {places} --where output_type={type}
export scores {period} --scale natural,log
summarise --scale natural,log
summarise --set complete
pairwise --ranking {period}
leaderboard {period}
plot ranking --eval-set main {period}
report {period} --recent 3 --rounds 200
"""

LAST_CALLS = """
remove --model ensemble-mean --set loose
summarise --set loose
status --availability
remove --derived
status
score --joint-across horizon --where output_type=sample {period}
export forecasts {period} {places} -o out/forecasts.csv
ingest {last_output}/forecasts.csv --store table
export scores --store table
fetch ../repository.git --into checkout --model {model}
run config.yaml
ingest checkout --as-of {last} --store earlier
export observations --store earlier
evaluate {hub} --into evaluated --store evaluated/store
"""

CONFIG = """
store: configured
steps:
  - ingest: {paths: [checkout]}
  - status: {output: out/status.parquet}
  - score: {scale: [natural, log]}
  - summarise: {by: [target_type, horizon], where: ["forecast_date=last:10"], output: out/summary.parquet}
  - calibration: {kind: coverage, output: out/coverage.parquet}
"""

# The file that a command writes, where it is not table.parquet. Later calls show what those without one have done.
# A report or a chart is compared by the table that its Python function returns: the data in its file is no promise.
OUTPUTS = dict.fromkeys(["plot", "report", "ingest", "fetch", "remove", "run", "evaluate"])
# The commands that are never called, as they give no table of a hub.
NO_TABLE = {"demo"}
# A later version may find versions of the truth in more places. What it made of them would change every later table.
NEED_VERSIONS = {"--as-known", "--as-of", "--max-revision"}
PERIOD_ROUNDS = 12
# Versions draw different models by default.
ALL_MODELS = ("--top", "100")
DRAWN_NUMBERS = Path(__file__).with_name("drawn_numbers.py")
GIT_SETTINGS = {
    "user.name": "hub",
    "user.email": "hub@example.org",
    "commit.gpgsign": "false",
    # Without these, git takes minutes to pack the whole of a large hub for every fetch.
    "uploadpack.allowFilter": "true",
    "core.compression": "1",
    "pack.window": "0",
    "gc.auto": "0",
}


@dataclass(frozen=True)
class Call:
    # As the lists above have it, and as it is called.
    name: str
    line: str


@dataclass(frozen=True)
class Outcome:
    code: int
    messages: str
    seconds: float


@dataclass(frozen=True)
class Verdict:
    call: str
    # "same", "differs", "both refuse" or "skipped".
    word: str
    detail: str
    reworded: tuple[str, ...] = ()

    @property
    def answered(self) -> bool:
        return self.word in ("same", "differs")


@dataclass(frozen=True)
class Version:
    """A hubeval program, and the folder in which it keeps its store and the results of its calls."""

    program: str
    folder: Path

    def start_afresh(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        (self.folder / "config.yaml").write_text(CONFIG)

    def call(self, line: str, number: int) -> Path:
        """Make a call. Returns a folder with its outcome.json, and its files under out/."""
        line, _, earlier_defaults = line.partition(" | ")
        words = shlex.split(line)
        if earlier_defaults and "--lag" in _says(self.program, "postprocess", "--help"):
            words += shlex.split(earlier_defaults)
        if (output := OUTPUTS.get(words[0], "table.parquet")) and "-o" not in words:
            words += ["-o", f"out/{output}"]
        (self.folder / "out").mkdir()
        start = time.perf_counter()
        done = self._draw(words) if words[0] in ("plot", "report") else self._run(self.program, *words)
        if words[0] == "evaluate" and not done.returncode:
            shutil.copy(self.folder / "evaluated/leaderboard.csv", self.folder / "out")
        messages = (done.stdout + done.stderr).replace(str(self.folder), ".")
        outcome = Outcome(done.returncode, messages, time.perf_counter() - start)
        result = self.result(number)
        result.mkdir(parents=True)
        (self.folder / "out").rename(result / "out")
        (result / "outcome.json").write_text(json.dumps(asdict(outcome), indent=1))
        (result / "call.txt").write_text(shlex.join(["hubeval", *words]) + "\n")
        return result

    def result(self, number: int) -> Path:
        return self.folder / "calls" / f"{number:03}"

    def _draw(self, words: list[str]) -> subprocess.CompletedProcess[str]:
        is_plot = words[0] == "plot"
        done = self._run(self.program, *words, "-o", "chart.json" if is_plot else "report.html")
        if done.returncode:
            return done
        more = ALL_MODELS if is_plot and words[1] not in ("availability", "correlations") else ()
        numbers = self._run(_python(self.program), "-P", DRAWN_NUMBERS, "out/table.parquet", *words, *more)
        if numbers.returncode:
            sys.exit(f"error: {self.program} drew `{shlex.join(words)}`, but gave no numbers:\n{numbers.stderr}")
        return done

    def _run(self, *words: str | Path) -> subprocess.CompletedProcess[str]:
        environment = os.environ | {"HUBEVAL_STORE": "store"}
        return subprocess.run(
            words, cwd=self.folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )


def outcome_of(result: Path) -> Outcome:
    return Outcome(**json.loads((result / "outcome.json").read_text()))


def judge(call: str, old: Path, new: Path) -> Verdict:
    """Compare the results of one call."""
    before, after = outcome_of(old), outcome_of(new)
    if before.code != after.code:
        return Verdict(call, "differs", f"exit code {before.code} became {after.code}; {_error(after, before)}")
    tables = read_tables(old / "out")
    if call.startswith("plot") and not before.code:
        drawn = tables["table.parquet"]
        difference, shared = compare_plots(drawn, read_tables(new / "out")["table.parquet"])
        return Verdict(
            call, "differs" if difference else "same", difference or f"{shared:,} of OLD's {drawn.height:,} rows"
        )
    new_tables = read_tables(new / "out")
    if not {"--test", "--adjust"} & set(call.split()):
        tables = {name: table.drop(VERDICTS) for name, table in tables.items()}
        new_tables = {name: table.drop(VERDICTS) for name, table in new_tables.items()}
    comparison = compare_tables(tables, new_tables)
    if comparison.difference:
        return Verdict(call, "differs", comparison.difference)
    reworded = comparison.reworded + (("messages",) if before.messages != after.messages else ())
    if before.code and not tables:  # validate gives a table and exits with 1.
        return Verdict(call, "both refuse", _error(after), reworded)
    if not tables and OUTPUTS.get(call.split()[0], "table.parquet"):
        return Verdict(call, "differs", "no table was found in the output of either version")
    detail = f"{sum(table.height for table in tables.values()):,} rows" if tables else ""
    if len(tables) > 1:
        detail += f" in {len(tables):,} tables"
    if comparison.tipped:
        detail += f"; tied models changed places in {' and '.join(comparison.tipped)}"
    return Verdict(call, "same", detail, reworded)


def _error(*outcomes: Outcome) -> str:
    lines = next(outcome for outcome in outcomes if outcome.code).messages.strip().splitlines() or ["no message"]
    return next((line for line in lines if line.lower().startswith("error")), lines[-1])[:160]


def survey(version: Version, hub: Path) -> tuple[dict[str, str], list[str]]:
    """What fills in the calls, and the hub's output types. Heavy calls keep to the part with the most forecasts."""
    numbers = iter(range(100))

    def table(line: str) -> pl.DataFrame:
        result = version.call(line, next(numbers))
        if (outcome := outcome_of(result)).code:
            sys.exit(f"error: OLD cannot survey {hub}, as `hubeval {line}` failed:\n{outcome.messages}")
        return read_tables(result / "out").get("table.parquet", pl.DataFrame())

    def busiest(column: str, conditions: str) -> pl.DataFrame:
        counts = table(f"status --availability --by {column} {conditions}")
        return counts.filter(pl.col("n") > 0).sort("n_with_truth", column, descending=True)

    version.start_afresh()
    table(f"ingest {shlex.quote(str(hub))}")
    types = table("status")["output_type"].unique(maintain_order=True).to_list()
    rounds = busiest("forecast_date", "").sort("forecast_date")
    length = min(PERIOD_ROUNDS, rounds.height)
    end = rounds["n_with_truth"].rolling_sum(length).arg_max()
    first, last = rounds["forecast_date"][end - length + 1], rounds["forecast_date"][end]
    period = _where(f"forecast_date>={first}", f"forecast_date<={last}")
    target = _where(f'target_type="{busiest("target_type", period)["target_type"][0]}"')
    # The largest come first, so that a national total is among them.
    sizes = table(f"export observations {target}").group_by("location").agg(pl.col("observed").mean())
    locations = busiest("location", f"{period} {target}").join(sizes, on="location")
    places = locations.sort("observed", "location", descending=True, nulls_last=True)["location"].head(3).to_list()
    facts = {
        "hub": shlex.quote(str(hub)),
        "period": period,
        "last": str(last),
        "round": _where(f"forecast_date={last}"),
        "target": target,
        "places": _where("location=" + ",".join(f'"{place}"' for place in places)),
        "hierarchy": shlex.quote(f"{places[0]}={','.join(places[1:])}"),
        "model": shlex.quote(busiest("model", f"{period} {target}")["model"][0]),
    }
    shutil.rmtree(version.folder)
    return facts, types


def _where(*conditions: str) -> str:
    return " ".join(f"--where {shlex.quote(condition)}" for condition in conditions)


def plan(facts: dict[str, str], types: Sequence[str], only: Sequence[str] = ()) -> list[list[Call]]:
    """The three lists of calls, filled in for one hub. `only` keeps the calls of these commands, and the ingest."""
    stages: list[list[Call]] = []
    for text in (HUB_CALLS, STORE_CALLS, LAST_CALLS):
        stages.append([])
        for line in filter(None, text.splitlines()):
            if only and line.split()[0] not in only and line != "ingest {hub}":
                continue
            for name in dict.fromkeys(line.replace("{type}", output_type) for output_type in types):
                last_output = f"calls/{sum(map(len, stages)) - 1:03}/out"
                stages[-1].append(Call(name, name.format(**facts, last_output=last_output)))
    return stages


def commit_hub(hub: Path, repository: Path) -> None:
    """Make a git repository of the hub's files, without writing to the hub."""
    shutil.rmtree(repository, ignore_errors=True)
    subprocess.run(["git", "init", "--quiet", "--bare", "--initial-branch=main", repository], check=True)
    git = ["git", f"--git-dir={repository}", f"--work-tree={hub}"]
    for setting in GIT_SETTINGS.items():
        subprocess.run([*git, "config", *setting], check=True)
    subprocess.run([*git, "add", "--force", "."], cwd=hub, check=True)
    subprocess.run([*git, "commit", "--quiet", "--no-verify", "--message=Add the hub"], cwd=hub, check=True)


def make_calls(version: Version, stages: list[list[Call]], skipped: Container[int] = ()) -> Iterator[tuple[int, Call]]:
    """Yields each call, with its number, once it is made. The store at its fullest is kept as full-store."""
    version.start_afresh()
    for number, call in enumerate(call for stage in stages for call in stage):
        if number not in skipped:
            version.call(call.line, number)
        if number + 1 == len(stages[0]) + len(stages[1]) and (version.folder / "store").exists():
            shutil.copytree(version.folder / "store", version.folder / "full-store")
        yield number, call


def record_old(old: Version, hub: Path, only: Sequence[str]) -> list[list[Call]]:
    """Have OLD make its calls, unless its folder holds these same calls on this same hub. Returns the calls."""
    files = sorted(path for path in hub.rglob("*") if path.is_file() and ".git" not in path.relative_to(hub).parts)
    stamps = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    calls = (HUB_CALLS, STORE_CALLS, LAST_CALLS, CONFIG, PERIOD_ROUNDS, ALL_MODELS, only)
    inputs = (old, _says(old.program, "--version"), calls, stamps)
    key = hashlib.sha256(repr(inputs).encode()).hexdigest()
    record = old.folder / "record.json"
    if record.exists() and (kept := json.loads(record.read_text()))["key"] == key:
        print(f"{hub.name}: using OLD's kept results", flush=True)
        return [[Call(**call) for call in stage] for stage in kept["stages"]]
    print(f"{hub.name}: running OLD", flush=True)
    stages = plan(*survey(old, hub), only)
    commit_hub(hub, old.folder.parent / "repository.git")
    seconds = sum(outcome_of(old.result(number)).seconds for number, _ in make_calls(old, stages))
    print(f"{hub.name}: OLD took {seconds:.0f} s", flush=True)
    record.write_text(json.dumps({"key": key, "stages": stages}, default=asdict, indent=1))
    return stages


def beyond_old(old: Version, stages: list[list[Call]]) -> set[int]:
    """The numbers of the calls that OLD refused because they are newer than it, or need versions of the truth."""
    numbers = set()
    for number, call in enumerate(call for stage in stages for call in stage):
        outcome = outcome_of(old.result(number))
        is_newer = re.search(r"No such (command|option)", outcome.messages)
        if outcome.code and (is_newer or NEED_VERSIONS & set(call.line.split())):
            numbers.add(number)
    return numbers


def compare_hub(
    old_program: str, new_program: str, hub: Path, folder: Path, only: Sequence[str]
) -> Iterator[tuple[str, Verdict]]:
    """Yields the verdict on each call, after the place of NEW's result."""
    old, new = Version(old_program, folder / "old"), Version(new_program, folder / "new")
    stages = record_old(old, hub, only)
    skipped = beyond_old(old, stages)
    for number, call in make_calls(new, stages, skipped):
        if number in skipped:
            yield (
                f"new/{number:03}",
                Verdict(call.name, "skipped", "too new for OLD, or OLD found no versions"),
            )
        else:
            yield f"new/{number:03}", judge(call.name, old.result(number), new.result(number))

    for name in ("opened", "refreshed"):
        heir = Version(new_program, folder / name)
        heir.start_afresh()
        shutil.copytree(old.folder / "full-store", heir.folder / "store")
        if name == "refreshed":
            outcome = outcome_of(heir.call("ingest", 0))
            word, detail = ("differs", _error(outcome)) if outcome.code else ("same", "")
            yield f"{name}/000", Verdict("ingest", word, detail)
        for number, call in enumerate(stages[1], len(stages[0])):
            if number not in skipped:
                yield f"{name}/{number:03}", judge(call.name, old.result(number), heir.call(call.line, number))


def gaps(help_text: str, verdicts: Sequence[Verdict], only: Sequence[str] = ()) -> list[str]:
    """What keeps a run without differences from being proof."""
    listed = set(only or re.findall(r"^  ([a-z][\w-]*)  ", help_text, re.MULTILINE))
    called = {verdict.call.split()[0] for verdict in verdicts}
    tested = {verdict.call.split()[0] for verdict in verdicts if verdict.answered}
    return [
        *([] if listed else ["no commands were found in OLD's --help"]),
        *(f"{name} is in OLD's --help, but in no list of calls" for name in sorted(listed - called - NO_TABLE)),
        *(f"{name} never succeeded on any hub" for name in sorted(called - tested)),
    ]


@cache
def _says(*words: str) -> str:
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"error: `{shlex.join(words)}` failed:\n{done.stderr}")
    return done.stdout


def _python(program: str) -> str:
    """That of the environment in which the program is installed."""
    if not (python := Path(program).resolve().with_name("python")).exists():
        sys.exit(f"error: there is no python beside {program}. Install each version in a virtual environment.")
    return str(python)


def _package(program: str) -> str:
    return _says(_python(program), "-P", "-c", "import hubeval; print(hubeval.__path__[0])").strip()


def _program(text: str) -> str:
    if not (path := shutil.which(text)):
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return os.path.abspath(path)


def _hub(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.same_tables", description=__doc__)
    parser.add_argument("old", metavar="OLD_HUBEVAL", type=_program, help="the hubeval program of the earlier version")
    parser.add_argument("new", metavar="NEW_HUBEVAL", type=_program, help="that of the later one")
    parser.add_argument("hubs", metavar="HUB_DIR", type=_hub, nargs="+", help="a hub's folder")
    parser.add_argument(
        "--keep",
        metavar="DIR",
        type=Path,
        help="keep the results here; OLD's are used again while its path, its --version, the hub and the calls stay",
    )
    parser.add_argument(
        "--only",
        metavar="COMMAND,...",
        type=lambda text: text.split(","),
        default=(),
        help="call only these commands; a call that needs the result of another command is then refused by both",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.only) - {
        line.partition(" ")[0] for line in (HUB_CALLS + STORE_CALLS + LAST_CALLS).splitlines()
    }:
        parser.error(f"--only: there is no call of {', '.join(sorted(unknown))}")
    if (package := _package(arguments.old)) == _package(arguments.new):
        parser.error(f"both programs run the code in {package}; is PYTHONPATH set?")
    if len({hub.name for hub in arguments.hubs}) < len(arguments.hubs):
        parser.error("the hubs' folders need different names")
    help_text = _says(arguments.old, "--help")
    verdicts: list[Verdict] = []
    with tempfile.TemporaryDirectory(prefix="hubeval-same-") as scratch:
        root = (arguments.keep or Path(scratch)).resolve()
        if any(root.is_relative_to(hub) or hub.is_relative_to(root / hub.name) for hub in arguments.hubs):
            parser.error("--keep would put results inside a hub; choose another folder")
        for hub in arguments.hubs:
            start = time.perf_counter()
            for place, verdict in compare_hub(arguments.old, arguments.new, hub, root / hub.name, arguments.only):
                verdicts.append(verdict)
                reworded = verdict.reworded and f"reworded: {', '.join(verdict.reworded)}"
                notes = "; ".join(note for note in (verdict.detail, reworded) if note)
                print(f"{verdict.word:11}  {hub.name}/{place}  {verdict.call}{notes and f'  [{notes}]'}", flush=True)
            print(f"{hub.name}: done in {time.perf_counter() - start:.0f} s", flush=True)

    answered = {verdict.call for verdict in verdicts if verdict.answered}
    for call in dict.fromkeys(verdict.call for verdict in verdicts if verdict.call not in answered):
        print(f"note: refused on every hub: {call}")
    print(f"note: not called, as it gives no table of a hub: {', '.join(sorted(NO_TABLE))}")
    for gap in (missing := gaps(help_text, verdicts, arguments.only)):
        print(f"error: {gap}")
    counts = Counter(verdict.word for verdict in verdicts)
    print(
        f"{len(verdicts):,} calls: {counts['same']:,} same, {counts['differs']:,} differ, "
        f"{counts['both refuse']:,} refused by both, {counts['skipped']:,} skipped; "
        f"{sum(bool(verdict.reworded) for verdict in verdicts):,} reworded."
    )
    return int(bool(counts["differs"] or missing))


if __name__ == "__main__":
    sys.exit(main())
