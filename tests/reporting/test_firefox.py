"""A short pass through the page in Firefox."""

import shutil
import time

import pytest

from tests.reporting.firefox import started
from tests.reporting.paper import sheets_of, squeezed

RIGHT_KEY = "\ue014"


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        pytest.skip("needs Firefox on PATH, to open the page")
    (tmp_path / "profile").mkdir()
    with started(program, tmp_path / "profile", downloads=tmp_path) as browser:
        yield browser
        assert browser.errors == []


def downloaded(folder, extension):
    for _ in range(200):
        if files := [path for path in folder.glob(f"*.{extension}") if path.stat().st_size]:
            return files[0].read_bytes()
        time.sleep(0.05)
    pytest.fail(f"no .{extension} file was saved")


def test_choosing_going_back_stepping_saving_and_printing(firefox, read, wide_page, tmp_path):
    firefox.open(wide_page)
    firefox.type("location", "Region 27")
    assert firefox.text("#card-leaderboard h3") == "Cases, Region 27"
    in_chromium = read(wide_page, address="location=Region 27")
    for part in (".verdict", "#card-leaderboard table", "#card-scorecard .tiles"):
        assert squeezed(firefox.text(part)) == squeezed(in_chromium.text(part))
    firefox.run("history.back()")
    assert firefox.text("#card-leaderboard h3") == "Cases"

    firefox.run("document.querySelector('[href=\"#viewer\"]').click()")
    last_round = firefox.text("#viewer output")
    firefox.run("document.getElementById('earlier').click()")
    assert firefox.text("#viewer output") != last_round
    firefox.type("viewer-location", RIGHT_KEY)
    assert (firefox.text("#viewer output"), firefox.text("#card-leaderboard h3")) == (last_round, "Cases")

    firefox.run("document.getElementById('save-forecasts-png').click()")
    assert downloaded(tmp_path, "png").startswith(b"\x89PNG")
    printed = "".join(sheets_of(firefox.printed()))
    for expected in ("Mean scores of the regular models", "Region 30", "Observed"):
        assert squeezed(expected) in printed
