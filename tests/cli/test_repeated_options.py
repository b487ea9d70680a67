import pytest

import hubeval
from hubeval.options.base import Options, describe, option
from hubeval.output.result import Result
from hubeval.steps.registry import STEPS, Step
from tests.builders import classic_hub, write


@pytest.mark.parametrize("name", STEPS)
def test_two_values_for_an_option_that_takes_one_are_refused_by_name(cli, name):
    specs = describe(STEPS[name].options)
    call = [name, *("x" for spec in specs if spec.positional)]
    call += [f"{spec.flag}=x" for spec in specs if spec.required and spec.many and not spec.positional]
    for spec in specs:
        if not (spec.many or spec.positional or spec.kind is bool):
            result = cli(" ".join(call), spec.short or spec.flag, "3", f"{spec.flag}=4")
            assert result.code == 2
            assert f"{spec.flag} takes one value, but is given both '3' and '4'" in result.err


def test_a_switch_that_is_turned_both_on_and_off_is_refused(cli, monkeypatch):
    class Switch(Options):
        tidy: bool = option(True, help="Tidy up.")

    monkeypatch.setitem(STEPS, "status", Step("status", Switch, "hubeval.steps.status:status"))
    monkeypatch.setattr("hubeval.steps.status.status", lambda options: Result(text=str(options.tidy)))
    assert cli("status --no-tidy --no-tidy").out == "False\n"
    result = cli("status --tidy --no-tidy")
    assert (result.code, "--tidy and --no-tidy are both given" in result.err) == (2, True)


def test_the_same_value_twice_is_as_good_as_once(cli):
    hubeval.ingest(classic_hub())
    twice = cli("summarise --scale log --offset 2 --offset 2.0 --store hubeval-store --store ./hubeval-store/ -q -q")
    assert twice.table.equals(cli("summarise --scale log --offset 2").table)
    assert cli("pairwise --ranking --ranking").table.equals(cli("pairwise --ranking").table)


def test_an_option_that_takes_several_values_keeps_them_all(cli):
    hubeval.ingest(classic_hub())
    assert cli("summarise --by model --by location").table.height == 4


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("store: a\nstore: b\nsteps: [score]", "line 2: the key 'store' appears twice"),
        ("store: a\nStore: b\nsteps: [score]", "line 2: the key 'Store' appears twice"),
        ("steps:\n- score:\n    offset: 2\n    offset: 3", "line 4: the key 'offset' appears twice"),
        ("steps:\n- score: {joint-across: a, joint_across: b}", "given twice"),
        ("steps:\n- score:\n    <<: {offset: 2}\n    <<: {offset: 3}", "line 4: `<<` brings in a second value"),
    ],
)
def test_a_key_given_twice_in_a_config_is_refused(cli, config, message):
    result = cli("run --dry-run", write("c.yaml", config))
    assert (result.code, message in result.err) == (2, True), result.err


def test_a_step_may_override_what_it_merges(cli):
    config = "steps:\n- score:\n    <<: {offset: 2}\n    <<: {scale: log}\n    offset: 3"
    assert "scale=log offset=3" in cli("run --dry-run", write("c.yaml", config)).out
