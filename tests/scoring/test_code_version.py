"""Which edits to hubeval's own source make stored scores stale."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hubeval
from hubeval.scoring.code_version import canonical_code
from hubeval.store.store import writing
from tests.builders import classic_hub

COUNT_STALE = """
from pathlib import Path
from hubeval.query.score_cache import is_stored, tasks_for
from hubeval.store.store import reading

with reading(Path("hubeval-store")) as store:
    print(sum(not is_stored(task) for task in tasks_for(store, store.parts, ["natural", "log"])))
"""
FUNCTION = b"def loss(error, level=0.5):\n    return max(level * error, (level - 1) * error), 'loss'\n"


def test_only_an_edit_to_the_code_of_a_copy_makes_its_scores_stale(tmp_path):
    hubeval.ingest(classic_hub())
    hubeval.score(scale="natural,log")
    package = shutil.copytree(Path(hubeval.__file__).parent, tmp_path / "site/hubeval")
    source = package / "scoring/quantile.py"

    def stale_after(old, new):
        assert old in source.read_text()
        source.write_text(source.read_text().replace(old, new))
        environment = os.environ | {"PYTHONPATH": str(package.parent)}
        return int(subprocess.check_output([sys.executable, "-c", COUNT_STALE], env=environment))

    assert stale_after("Quantile loss;", "The pinball loss;") == 0
    assert stale_after("observed[:, None] - values\n", "(\n  observed[ :, None ]  # A column.\n  - values)\n\n") == 0
    assert stale_after("(levels - 1) * error", "(levels - 2) * error") == 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"def", b'"""A module."""\n# A comment.\n\ndef'),
        (b":\n", b':\n    """A function."""\n'),
        (b"    return", b"\treturn"),
        (b"\n", b"\r\n"),
        (b"level=0.5", b"\n    level = .50,\n"),
        (b"'loss'", b'"lo" "ss"'),
        (b"level * error,", b"(level * error),"),
    ],
)
def test_docstrings_comments_and_formatting_are_not_code(old, new):
    assert canonical_code(FUNCTION.replace(old, new)) == canonical_code(FUNCTION)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"0.5", b"0.25"),
        (b"- 1", b"- 1.0"),
        (b"- 1", b"+ 1"),
        (b"max", b"min"),
        (b"(level - 1)", b"level - 1"),
        (b"level * error,", b"error * level,"),
        (b"'loss'", b"'gain'"),
        (b"'loss'", b"loss"),
    ],
)
def test_numbers_operators_names_and_their_order_are_code(old, new):
    assert canonical_code(FUNCTION.replace(old, new)) != canonical_code(FUNCTION)


def test_the_canonical_form_is_the_same_under_every_python():
    """Functions gained a field in 3.12, f-strings a new parser, and `ast.dump` dropped empty fields in 3.13."""
    assert canonical_code(b'def f(x): return f"{x:>{x}}\xc2\xbd"') == (
        "Module(body=[FunctionDef(name='f',args=arguments(args=[arg(arg='x')]),body=[Return(value=JoinedStr(["
        "FormattedValue(value=x,conversion=-1,format_spec=JoinedStr([Constant('>'),"
        "FormattedValue(value=x,conversion=-1)])),Constant('\\xbd')]))])])"
    )


def test_scoring_again_leaves_derived_models_and_saved_sets_current(cli):
    hubeval.ingest(classic_hub(models=("a", "b")))
    hubeval.complete_set()
    hubeval.ensemble(set="complete")
    hubeval.score()
    before = hubeval.summarise(set="complete")
    with writing(Path("hubeval-store")) as store:
        for part in store.parts:
            part.scores["natural"].key = "0123456789abcdef"  # As earlier versions wrote it.
    scored = cli("score").findings.one("forecasts_scored")
    assert (scored["n_scored"], scored["n_up_to_date"]) == (36, 0)
    assert "ensemble-median" in before["model"]
    assert hubeval.summarise(set="complete").equals(before)
