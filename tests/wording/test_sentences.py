"""Each sentence is pinned once, in the file of `sentences/` that is named like the file of its template."""

import importlib
import json
import re
from pathlib import Path

import pytest

from hubeval.wording.recorded import from_record, to_record
from hubeval.wording.templates import TEMPLATES

AREAS = sorted(path.stem for path in Path(__file__).with_name("sentences").glob("*.py"))
PINNED = {area: importlib.import_module(f"tests.wording.sentences.{area}").SENTENCES for area in AREAS}
EXAMPLES = [example for examples in PINNED.values() for example in examples]
STORED_AREAS = ("derived", "fetching", "hub_config", "ingestion", "layouts", "peaks", "sources", "tables", "truth")


def test_each_finding_reads_as_pinned():
    assert [str(finding) for finding, _ in EXAMPLES] == [text for _, text in EXAMPLES]


def test_every_template_is_pinned():
    assert set(TEMPLATES) - {finding.code for finding, _ in EXAMPLES} == set()


def test_no_two_findings_share_a_sentence():
    codes_by_shape = {}
    for finding, _ in EXAMPLES:
        codes_by_shape.setdefault(re.sub(r"\d[\d,]*", "N", finding.sentence), set()).add(finding.code)
    assert [codes for codes in codes_by_shape.values() if len(codes) > 1] == []


def test_no_sentence_shows_an_internal_name():
    assert [text for _, text in EXAMPLES if re.search(r"(?<![\w*}])_[a-z]", text)] == []


@pytest.mark.parametrize("area", STORED_AREAS)
def test_a_finding_comes_back_from_the_store_as_it_went_in(area):
    for finding, text in PINNED.get(area, []):
        restored = from_record(json.loads(json.dumps(to_record(finding))) | {"sentence": "An older wording."})
        assert (restored.code, str(restored)) == (finding.code, text)
