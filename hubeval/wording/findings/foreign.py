"""Text that other code logged to hubeval's logger."""

from hubeval.wording.templates import note, warning


@note
def logged_note(text: str) -> str:
    return text


@warning
def logged_warning(text: str) -> str:
    return text
