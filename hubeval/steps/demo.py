"""`demo`: the example config, on a copy of the synthetic hub."""

from hubeval.errors import UsageError, some
from hubeval.files.atomic import write_atomically
from hubeval.notices import note
from hubeval.options.data import DemoOptions, RunOptions
from hubeval.output.result import Result
from hubeval.steps.bundled import bundled
from hubeval.steps.run import run

_MARKER = ".hubeval-demo"
_MADE = ("hub", "store", "results", "report.html", "demo.yaml")


def demo(options: DemoOptions) -> Result:
    folder = options.folder
    if not (folder / _MARKER).exists() and (taken := [name for name in _MADE if (folder / name).exists()]):
        raise UsageError(f"{folder} already holds {some(taken)}, which the demo would overwrite. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).touch()
    hub = bundled("data/example-hub")
    for path in sorted(hub.rglob("*")):
        if path.is_file():
            write_atomically(folder / "hub" / path.relative_to(hub), path.read_bytes())
    config = bundled("configs/example.yaml").read_text()
    write_atomically(folder / "demo.yaml", config.replace("../data/example-hub", "hub").replace("../work/example/", ""))
    note(f"The hub in {folder / 'hub'} is synthetic: its places, models and numbers are made up.")
    result = run(RunOptions(config=folder / "demo.yaml"))
    note(
        f"Done. Open {folder / 'report.html'}, or try: hubeval summarise --store {folder / 'store'} --by model,horizon"
    )
    return result
