"""`demo`: the example config, on a copy of the synthetic hub."""

from pathlib import Path

from hubeval.errors import UsageError, some
from hubeval.files.atomic import write_atomically
from hubeval.notices import say
from hubeval.options.data import DemoOptions, RunOptions
from hubeval.options.shared import StoreOptions
from hubeval.output.guard import protecting, refuse_inputs
from hubeval.output.result import Result
from hubeval.steps.bundled import bundled
from hubeval.steps.run import run
from hubeval.store.store import MANIFEST
from hubeval.wording.findings import outputs as findings

_MARKER = ".hubeval-demo"
_WRITTEN = ("hub", "store", "results", "report.html", "demo.yaml")


def demo(options: DemoOptions) -> Result:
    folder = options.folder
    taken = [name for name in _WRITTEN if (folder / name).exists()]
    if taken and not (folder / _MARKER).exists():
        raise UsageError(f"{folder} already holds {some(taken)}, which the demo would overwrite. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).touch()
    _copy_hub(folder)
    config = bundled("configs/example.yaml").read_text()
    write_atomically(folder / "demo.yaml", config.replace("../data/example-hub", "hub").replace("../work/example/", ""))
    say(findings.demo_hub_is_synthetic(str(folder / "hub")))
    result = run(RunOptions(config=folder / "demo.yaml"))
    say(findings.demo_finished(str(folder / "report.html"), str(folder / "store")))
    return result


def _copy_hub(folder: Path) -> None:
    """A file that the user has edited, and that the demo's store was read from, is not put back."""
    hub = bundled("data/example-hub")
    files = {folder / "hub" / path.relative_to(hub): path.read_bytes() for path in hub.rglob("*") if path.is_file()}
    if (folder / "store" / MANIFEST).exists():
        edited = [path for path, content in files.items() if path.is_file() and path.read_bytes() != content]
        with protecting(StoreOptions(store=folder / "store")):
            refuse_inputs(sorted(edited))
    for path, content in files.items():
        write_atomically(path, content)
