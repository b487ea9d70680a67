import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubeval.errors import DataError
from hubeval.files.configs import parse_json

LIKE_COMMENTS = st.text(alphabet='/*"\\\n a', max_size=8)
COMMENTS = st.sampled_from(["", '// a "quote\n', "//\r\n", "/**/", '/* two\n"lines // */', "/*/ * / **/", "// /*\n"])


@settings(derandomize=True, max_examples=100, deadline=None)
@given(key=LIKE_COMMENTS, value=LIKE_COMMENTS, comments=st.lists(COMMENTS, min_size=7, max_size=7))
def test_comments_between_any_tokens_are_skipped_and_strings_stay_whole(key, value, comments):
    tokens = ["{", json.dumps(key), ":", "[", json.dumps(value), "]}", "// no line end"]
    text = "".join(comment + token for comment, token in zip(comments, tokens, strict=True))
    assert parse_json(text.encode(), "tasks.json") == {key: [value]}


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('{ // one\n/* two\nthree */\n"a": 1\n"b": 2}', "tasks.json, line 5: not valid JSON"),
        ('{"a": 1,\n/* never\nclosed }', r"line 2: not valid JSON \(Unterminated comment\)"),
        ('{"a": 1/**/2}', "line 1: not valid JSON"),
        ('{"a":\n"b // c}', r"line 2: not valid JSON \(Unterminated string"),
    ],
)
def test_an_error_after_comments_names_its_own_line(text, error):
    with pytest.raises(DataError, match=error):
        parse_json(text.encode(), "tasks.json")
