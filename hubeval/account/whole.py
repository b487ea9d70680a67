"""The whole account, and its text."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hubeval.account.difference import Difference
from hubeval.account.topic import Topic, stacked
from hubeval.output.printed import markdown_prose
from hubeval.rounds.screening.drawing import command_line, store_words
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
    # Those of each topic, by its title.
    commands: dict[str, list[list[str]]]

    @classmethod
    def of(cls, store: Store, topics: Iterable[Topic]) -> "Account":
        topics = list(topics)
        hub = store.about.title or ", ".join(source.name for source in store.ingested if source.parts)
        paragraphs = [
            (topic.title, " ".join(finding.sentence for finding in topic.findings))
            for topic in topics
            if topic.findings
        ]
        commands = {topic.title: list(topic.commands) for topic in topics if topic.commands}
        return cls(hub or "the store", paragraphs, stacked(topic.rows for topic in topics), commands)

    def markdown(self, store: Path) -> str:
        lines = [HEADING + markdown_prose(self.hub), ""]
        for title, text in self.paragraphs:
            lines.append(f"- **{title}:** {markdown_prose(text)}")
            if title in self.commands:
                # Each is one line that starts with `hubeval`, so no name in it can end the block.
                commands = [command_line([*words, *store_words(store)]) for words in self.commands[title]]
                lines += [f"  {line}" for line in ("```sh", *commands, "```")]
        return "\n".join(lines)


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
