"""`demo`: the example config, on a copy of the synthetic hub."""

import shutil

from hubeval.errors import UsageError, some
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
    shutil.copytree(bundled("data/example-hub"), folder / "hub", dirs_exist_ok=True, copy_function=shutil.copyfile)
    config = bundled("configs/example.yaml").read_text()
    (folder / "demo.yaml").write_text(config.replace("../data/example-hub", "hub").replace("../work/example/", ""))
    note(f"The hub in {folder / 'hub'} is synthetic: its places, models and numbers are made up.")
    result = run(RunOptions(config=folder / "demo.yaml"))
    note(
        f"Done. Open {folder / 'report.html'}, or try: hubeval summarise --store {folder / 'store'} --by model,horizon"
    )
    return result
