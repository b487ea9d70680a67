"""The whole account, and its text."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from hubeval.account.difference import Difference
from hubeval.account.topic import Topic, stacked
from hubeval.output.printed import markdown_prose
from hubeval.store.store import Store
from hubeval.wording.findings import changes as findings

# Starts the text, and so tells hubeval's file from a user's of the same name.
HEADING = "### What changed in "


@dataclass(frozen=True)
class Account:
    hub: str
    # Each topic that has anything to say: its title and its sentences.
    paragraphs: list[tuple[str, str]]
    table: pl.DataFrame

    @classmethod
    def of(cls, store: Store, topics: Iterable[Topic]) -> "Account":
        topics = list(topics)
        hub = store.about.title or ", ".join(source.name for source in store.ingested if source.parts)
        paragraphs = [
            (topic.title, " ".join(finding.sentence for finding in topic.findings))
            for topic in topics
            if topic.findings
        ]
        return cls(hub or "the store", paragraphs, stacked(topic.rows for topic in topics))

    def markdown(self) -> str:
        items = [f"- **{title}:** {markdown_prose(text)}" for title, text in self.paragraphs]
        return "\n".join([HEADING + markdown_prose(self.hub), "", *items])


def data_topic(now: Store, difference: Difference | None) -> Topic:
    if not difference:
        return Topic("Data", [findings.nothing_to_compare()], stacked([]))
    said = [findings.data_added(difference.n_new, difference.n_newly_observed)]
    commits_before = {source.name: source.origin.commit for source in difference.before.ingested}
    for source in now.ingested:
        commit_before = commits_before.get(source.name)
        if commit_before and source.origin.commit and commit_before != source.origin.commit:
            said.append(findings.between_commits(commit_before, source.origin.commit))
    return Topic("Data", said, stacked([]))
