from hubeval.wording.findings import hub_config as findings

FILE = "auxiliary-data/locations.csv"

SENTENCES = [
    (
        findings.category_order_guessed("flu", ["mid", "high", "low"]),
        "The config splits the categories of flu between required and optional, so their order is a guess: mid, high, "
        "low. The RPS depends on it. List them from low to high with `ingest --categories A,B,C`.",
    ),
    (
        findings.categories_fit_no_target(["low", "high"]),
        "The order low, high is not used for the hub, because it lacks some category of each target. Give --categories "
        "all of a target's, as hub-config/tasks.json spells them.",
    ),
    (
        findings.locations_without_codes(FILE),
        f"No names or populations are taken from {FILE}, because it has no column location.",
    ),
    (
        findings.locations_unreadable(f"{FILE}: the file has no rows. Fill it or remove it."),
        f"No names or populations are taken from {FILE}: the file has no rows. Fill it or remove it.",
    ),
    (
        findings.populations_unclear(FILE, ["01", "US"]),
        f"{FILE} gives no single number as the population of 2 locations: 01, US. There are no scores per 100,000 for "
        "these.",
    ),
]
