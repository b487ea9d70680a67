from datetime import date

from hubeval.wording.findings import changes as findings
from hubeval.wording.findings.changes import Miss, Move, NewestIntervals, RevisedValue

ROUND = date(2025, 1, 4)
DAY = date(2025, 1, 11)

SENTENCES = [
    (
        findings.account_failed("no room"),
        "The account of changes could not be worked out: no room. No other result is affected.",
    ),
    (findings.earlier_round_joined(ROUND, ["a"]), "The round of 2025-01-04 now also has a."),
    (
        findings.round_may_be_open(ROUND, 1, 4),
        "The round of 2025-01-04 may still be open: it has 1 of the 4 usual models.",
    ),
    (findings.nothing_ranked(), "Nothing can be ranked with these options. The command leaderboard says why."),
    (findings.nothing_to_compare(), "No earlier state is known, so this is the hub as it stands."),
    (findings.data_added(1200, 1), "1,200 new forecasts, and 1 that can be scored for the first time."),
    (findings.between_commits("0123456789", "abcdef0123"), "The hub went from commit 0123456 to abcdef0."),
    (findings.latest_round(ROUND, ["a", "b"]), "The latest is 2025-01-04, with 2 models: a, b."),
    (
        findings.new_round(ROUND, 1, list("abcdefghijklm")),
        "2025-01-04 is new, with 13 models: a, b, c, d, e, f and 7 more.",
    ),
    (findings.new_round(ROUND, 2, ["a"]), "2 rounds are new. The latest is 2025-01-04, with 1 model: a."),
    (findings.no_new_round(ROUND, 3, []), "None is new. The latest, 2025-01-04, has 3 models."),
    (findings.no_new_round(ROUND, 3, ["c"]), "None is new. The latest, 2025-01-04, has 3 models, now also c."),
    (findings.usual_models_missing(ROUND, ["a"]), "a usually submits, and is not in the round of 2025-01-04."),
    (
        findings.usual_models_missing(ROUND, ["a", "b"]),
        "2 models that usually submit are not in the round of 2025-01-04: a, b.",
    ),
    (findings.models_new([("a", 1), ("b", 12)]), "New: a, b (with 12 rounds)."),
    (findings.models_gone(["a"]), "Gone: a."),
    (
        findings.submissions_edited([("a", ROUND, 2, 1, 0), ("b", None, 0, 0, 1)]),
        "2 edited: a of 2025-01-04 (2 forecasts changed, 1 added); b (1 forecast removed).",
    ),
    (findings.submissions_withdrawn([("a", ROUND)]), "1 gone: a of 2025-01-04."),
    (
        findings.submissions_late([(model, ROUND) for model in "abcd"]),
        "4 added late: a of 2025-01-04; b of 2025-01-04; c of 2025-01-04; and 1 more.",
    ),
    (findings.files_left_out([("model-output/a/2025-01-04-a.csv", "columns")]), "1 file: 2025-01-04-a.csv (columns)."),
    (findings.rows_left_out("forecast", 3, ["x/a.csv", "x/b.csv"]), "3 forecasts in 2 files, such as a.csv."),
    (findings.files_still_left_out(2), "Still left out from before: 2 files."),
    (findings.observations_revised(3, 0, 0.05, [], None), "Revised 3 scored observations, by less than 5%."),
    (
        findings.observations_revised(
            142, 2, 0.05, [RevisedValue("Texas", DAY, 1200, 1540.2), RevisedValue("Utah", DAY, 0.01234, 0.02)], "flu"
        ),
        "Revised 142 scored observations, 2 by 5% or more. The largest are of flu: Texas on 2025-01-11 from 1,200 "
        "to 1,540; Utah on 2025-01-11 from 0.0123 to 0.02.",
    ),
    (
        findings.observations_revised(1, 1, 0.05, [RevisedValue("", None, 10, 20)], None),
        "Revised 1 scored observation by 5% or more. The largest: from 10 to 20.",
    ),
    (findings.categories_revised(2), "2 observed categories changed."),
    (findings.observations_removed(1), "Removed 1 scored observation."),
    (findings.reference_changed("baseline", "a", "b"), "The baseline is now b. It was a."),
    (findings.reference_changed("ensemble", None, "b"), "The ensemble is now b. There was none."),
    (findings.reference_changed("ensemble", "a", None), "There is no ensemble now. It was a."),
    (findings.first_ranking("flu"), "For flu, models are ranked for the first time."),
    (
        findings.other_ranking(None, "2024/25 regions", "wis"),
        "The leaderboard is now of 2024/25 regions, by WIS, so ranks are not compared.",
    ),
    (
        findings.ranking_not_compared(),
        "The earlier data cannot be ranked with these options, so ranks are not compared.",
    ),
    (findings.models_moved("flu", [], 3), "For flu, no model moved."),
    (
        findings.models_moved(
            None, [Move("a", 3, 1, ["new data", "revised truth"]), Move("b", None, 4, ["new data"])], 3
        ),
        "2 models moved: a from 3rd to 1st (new data and revised truth); b entered as 4th (new data).",
    ),
    (
        findings.models_moved(
            None,
            [Move("a", 3, None, ["edited submissions"]), Move("b", 4, 3, ["new data"]), Move("c", 5, 4, ["new data"])],
            1,
        ),
        "3 models moved: a, which was 3rd, is no longer ranked (edited submissions); and 2 more.",
    ),
    (
        findings.ensemble_missed("flu", NewestIntervals("e", 95, DAY, ROUND, 53), [], 3),
        "For flu, the 95% interval of e for 2025-01-11, from the round of 2025-01-04, held all 53 observations.",
    ),
    (
        findings.ensemble_missed(None, NewestIntervals("e", 90, DAY, None, 1), [Miss("", 100, 100.04, 130)], 3),
        "The 90% interval of e for 2025-01-11 missed the observation: 100, below 100.04.",
    ),
    (
        findings.ensemble_missed(
            None, NewestIntervals("e", 95, DAY, ROUND, 53), [Miss("Texas", 1200, 600, 1000.4), Miss("Utah", 3, 5, 9)], 1
        ),
        "The 95% interval of e for 2025-01-11, from the round of 2025-01-04, missed 2 of 53 observations (1 above "
        "it, 1 below it): Texas (1,200, above 1,000); and 1 more.",
    ),
    (findings.targets_not_named(2), "For 2 more targets, see the whole list."),
]
