from hubeval.wording.findings import foreign as findings

SENTENCES = [
    (findings.logged_note("A note."), "A note."),
    (findings.logged_warning("A warning."), "A warning."),
]
