"""What an `ingest` found in its input files, from the outcome that the fixture `cli` returns."""


def problem_of(outcome, kind):
    """The values of the one warning about problems of this kind."""
    problems = outcome.findings.of("input_problem")
    matches = [problem for problem in problems if problem["kind"] == kind]
    assert len(matches) == 1, problems
    return matches[0]


def left_out(outcome):
    """What was left out, why, and how many."""
    return outcome.findings.one("input_left_out")["counts"]


def n_unchanged(outcome):
    """For each source of forecasts, how many of its files were not read again."""
    return [source["n_unchanged"] for source in outcome.findings.of("source_read")]
