"""How findings reach the logger."""

from threading import Thread

from hubeval.notices import each_finding_once, say
from hubeval.wording.findings.rankings import level_sets_differ


def one_call():
    with each_finding_once():
        say(level_sets_differ(), level_sets_differ())


def test_a_call_and_its_steps_log_a_finding_once_and_the_next_call_logs_it_again(caplog):
    with each_finding_once():
        one_call()
        one_call()
    assert len(caplog.records) == 1
    one_call()
    assert len(caplog.records) == 2


def test_a_call_hides_no_warning_of_a_call_in_another_thread(caplog):
    with each_finding_once():
        say(level_sets_differ())
        other = Thread(target=one_call)
        other.start()
        other.join()
    assert len(caplog.records) == 2
