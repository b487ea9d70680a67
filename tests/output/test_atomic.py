"""A full disk leaves each file as it was."""

import ast
import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

import hubeval
from hubeval.errors import DataError
from hubeval.files.atomic import write_atomically
from hubeval.steps import evaluate
from tests.builders import classic_hub, snapshot, write

PACKAGE = Path(hubeval.__file__).parent
# The modules that may write a file in place, and why that loses nothing.
WRITE_IN_PLACE = {
    "files/atomic.py": "the temporary file that then replaces the real one",
    "store/folder.py": "staged files, which a commit moves into place",
    "store/locks.py": "the lock, which has no content",
    "truth/archive.py": "snapshots from git, in a temporary folder",
    "sources/git/moves.py": "files from git that are compared, in a temporary folder",
    "sources/s3/client.py": "downloads, which are moved into place once all have arrived",
    "sources/member_lists.py": "a frame that is read as a file, in a temporary folder",
    "steps/submission.py": "the draft that is checked, in a temporary folder",
    "cli/github.py": "the summary of a job, to which the runner has steps append",
}


@contextmanager
def full_disk(room):
    """The system refuses to let any file grow beyond `room` bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_failed_write_leaves_the_old_content_and_no_other_file():
    path = write("notes.txt", "old")
    with pytest.raises(OSError, match=r"notes\.txt"), full_disk(room=5):
        write_atomically(path, "much longer")
    assert snapshot(".") == {"notes.txt": b"old"}


def test_a_link_stays_a_link_and_its_file_keeps_its_mode_and_undecodable_bytes():
    write("real.yaml", "old").chmod(0o600)
    Path("link.yaml").symlink_to("real.yaml")
    write_atomically(Path("link.yaml"), b"caf\xe9".decode(errors="surrogateescape"))
    assert Path("link.yaml").is_symlink()
    assert (Path("real.yaml").read_bytes(), Path("real.yaml").stat().st_mode & 0o777) == (b"caf\xe9", 0o600)


EDITED = "# Mine.\nstore: store\nsteps:\n  - ingest:\n      paths: [../hub]\n"


def test_a_full_disk_keeps_the_config_that_evaluate_adds_an_option_to():
    classic_hub()
    write("out/hubeval.yaml", EDITED)
    with pytest.raises(DataError, match=r"hubeval\.yaml"), full_disk(room=10):
        hubeval.evaluate("hub", into="out", sort_quantiles=True)
    assert snapshot("out") == {"hubeval.yaml": EDITED.encode()}


def test_a_disk_that_fills_during_the_run_keeps_the_config_whole(monkeypatch):
    def fill_disk(*_):
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))
        raise DataError("the store is full")

    classic_hub()
    config = write("out/hubeval.yaml", EDITED)
    monkeypatch.setattr(evaluate, "run_planned", fill_disk)
    with pytest.raises(DataError, match="the store is full"), full_disk(room=10**6):
        hubeval.evaluate("hub", into="out", sort_quantiles=True)
    assert config.read_text().replace("      sort-quantiles: true\n", "") == EDITED


def test_a_full_disk_leaves_no_part_of_a_shipped_config():
    with pytest.raises(DataError, match=r"flusight\.yaml"), full_disk(room=10):
        hubeval.run("flusight", dry_run=True)
    assert snapshot(".") == {}


def test_a_full_disk_leaves_no_part_of_a_file_of_the_demo():
    with pytest.raises(DataError), full_disk(room=10):
        hubeval.demo("demo")
    assert snapshot("demo") == {".hubeval-demo": b""}


def writes_in_place(call):
    name = ast.unparse(call.func)
    method = name.rpartition(".")[2]
    arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
    if name == "os.open":
        return any(flag in ast.unparse(call) for flag in ("O_WRONLY", "O_RDWR"))
    if method == "open":
        modes = [argument.value for argument in arguments if isinstance(argument, ast.Constant)]
        return any(set(str(mode)) <= set("rwaxbt+") and set(str(mode)) & set("wax+") for mode in modes)
    if method in ("write_csv", "write_parquet", "write_ipc", "write_json", "write_ndjson", "write_excel"):
        # polars takes a path as well as a file that is open, so only the argument's name can tell.
        return any(word in ast.unparse(argument) for argument in call.args for word in ("path", "output", "/", "'"))
    return method in ("write_text", "write_bytes") or method.startswith("sink_") or name.startswith("shutil.copy")


def calls_that_write_in_place(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call) and writes_in_place(node)]


def test_writes_in_place_are_recognised():
    writes = ["p.write_text(t)", "open(p, 'w')", "p.open(mode='ab')", "shutil.copyfile(a, b)", "t.write_csv(path)"]
    others = ["open(p, 'rb')", "p.open(encoding='utf-8')", "t.write_csv(file)", "os.open(p, os.O_RDONLY)"]
    assert calls_that_write_in_place("\n".join(writes + others)) == [1, 2, 3, 4, 5]


def test_no_other_module_writes_a_file_in_place():
    lines = {
        path.relative_to(PACKAGE).as_posix(): calls_that_write_in_place(path.read_text())
        for path in PACKAGE.rglob("*.py")
    }
    writers = {module for module in lines if lines[module]}
    assert writers == set(WRITE_IN_PLACE), "use hubeval.files.atomic, or take an exception that is gone off the list"
