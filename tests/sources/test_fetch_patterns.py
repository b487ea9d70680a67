"""A bucket's files are chosen as git chooses a repository's."""

import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from hubeval.sources.fetching.patterns import Patterns, literal
from hubeval.sources.layouts.registry import LAYOUTS
from tests.builders import git, repository, write

FOLDERS = ["", "a/", "b c/", "a/a/", "a/[x]/", "a/a/b/", "target-data/", "target-data/time-series/", "data-truth/JHU/"]
FILES = [folder + name for folder in FOLDERS for name in ("x.csv", "latest.csv", "truth_1.csv", "!*")]
STEPS = ["a", "b", "*", "**", "?", "*.csv", "[a-c]*", "[!a]*", literal("b c"), literal("[x]"), literal("!*")]
PATTERNS = st.builds(
    lambda sign, steps, ending: f"{sign}/{'/'.join(steps)}{ending}",
    st.sampled_from(["", "", "!"]),
    st.lists(st.sampled_from(STEPS), min_size=1, max_size=3),
    st.sampled_from(["", "/"]),
)


def test_patterns_select_what_a_sparse_checkout_does():
    origin = Path(tempfile.mkdtemp(dir="."))
    for name in FILES:
        write(origin / name, name)
    repository(origin)

    @settings(max_examples=60)
    @given(st.lists(PATTERNS, min_size=1, max_size=4) | st.sampled_from([list(kind.fetched) for kind in LAYOUTS]))
    def check(lines):
        write(origin / ".git/info/sparse-checkout", "\n".join(lines))
        git(origin, "-c", "core.sparseCheckout=true", "read-tree", "-mu", "HEAD")
        checked_out = [name for name in FILES if (origin / name).exists()]
        patterns = Patterns(lines)
        assert list(filter(patterns.select, FILES)) == checked_out
        # A bucket's folder is listed only if the patterns may select something in it.
        assert all(patterns.may_select_in(name.partition("/")[0]) for name in checked_out if "/" in name)

    check()
