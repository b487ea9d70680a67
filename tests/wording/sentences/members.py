from datetime import date

from hubeval.wording.findings import members as findings

SENTENCES = [
    (
        findings.round_members(date(2026, 1, 10), ["flu", "rsv"], ["ash-one", "elm-one"]),
        "2 members on 2026-01-10 for flu, rsv: ash-one, elm-one.",
    ),
    (
        findings.round_members(None, ["flu"], list("abcdefghijklm")),
        "13 members for flu: a, b, c, d, e, f, g, h, i, j, k, l and 1 more. --members-output FILE lists all.",
    ),
    (
        findings.hub_designates_members(),
        "The hub's metadata designates the members of its own ensemble. To use those: --members designated.",
    ),
    (
        findings.odd_members_kept(["oak-one"]),
        "An odd submission stays in the ensemble: oak-one. To leave a model out: --where 'model!=NAME'. For one round"
        " only: --members-output FILE, remove its rows, then --members FILE.",
    ),
    (
        findings.output_types_without_method(["cdf", "sample"]),
        "Left out the cdf, sample forecasts, for which --method names no method. A method without a type is for all "
        "the rest.",
    ),
    (findings.method_without_forecasts(["cdf"]), "--method names the output type cdf, of which no forecast is chosen."),
    (findings.counts_rounded("outward", ["flu"]), "Rounded flu outward."),
    (findings.counts_rounded("nearest", ["flu", "rsv"]), "Rounded flu, rsv to the nearest whole number."),
    (findings.only_counts_rounded(["visits"]), "Did not round visits: only counts are rounded."),
    (
        findings.rounds_without_members([date(2026, 1, 10), date(2026, 1, 17)]),
        "Left out 2 rounds with no member: 2026-01-17, 2026-01-10.",
    ),
    (findings.tasks_without_members(16, ["flu"]), "Left out 16 tasks of flu that no member forecast."),
    (
        findings.designated_as_of_round("US/Eastern"),
        "Members are as designated in git when the hub committed each round's ensemble, or else at the end of the "
        "deadline's day (US/Eastern). To choose: --members FILE.",
    ),
    (
        findings.designated_today_in_new_rounds([date(2026, 1, 17)]),
        "The ensemble of 2026-01-17 is still to be made, so it has today's metadata. To choose: --members FILE.",
    ),
    (
        findings.designated_as_of_round(""),
        "Members are as designated in git when the hub committed each round's ensemble, or else at the end of the "
        "deadline's day (by each committer's clock). To choose: --members FILE.",
    ),
    (
        findings.designated_today("no history"),
        "Members are as today's metadata designates them, because the hub has no git history. To choose: --members "
        "FILE.",
    ),
    (
        findings.designated_today("late history"),
        "Members are as today's metadata designates them, because the hub's git history starts after the last round. "
        "To choose: --members FILE.",
    ),
    (
        findings.designated_today("open"),
        "Members are as today's metadata designates them, because the chosen rounds are open, or have just closed. To "
        "choose: --members FILE.",
    ),
    (
        findings.designated_today("undated"),
        "Members are as today's metadata designates them, because the forecasts have no dates. To choose: --members "
        "FILE.",
    ),
    (
        findings.designated_as_first_committed(2, date(2026, 1, 10)),
        "The history starts on 2026-01-10, and its first metadata stands in for 2 earlier rounds. To choose: "
        "--members FILE.",
    ),
    (
        findings.designated_just_after_deadline(["oak-one"], 3),
        "The first metadata of oak-one was merged within 3 days after a deadline, and counts for it. To choose: "
        "--members FILE.",
    ),
    (
        findings.designation_history_shallow("hub", 2),
        "hub is a shallow clone, which does not show who was designated in 2 rounds. Run `git fetch --unshallow "
        "--filter=blob:none` there, or check it out with fetch-depth: 0.",
    ),
    (
        findings.designation_history_unreadable("hub is no longer there."),
        "Members are as today's metadata designates them, because the hub's git history cannot be read: hub is no "
        "longer there.",
    ),
    (
        findings.designation_missing(["oak-one"], 3),
        "Left out 3 submissions with no metadata to say if it is designated: oak-one. Add a model with --include "
        "MODEL.",
    ),
    (
        findings.designated_target_unknown("oak-one", "fluu"),
        "The designated_targets of oak-one has 'fluu', which is none of the hub's targets.",
    ),
    (
        findings.designated_hub_models(["Hub-baseline"]),
        "These of the hub's own models are not members, even if designated: Hub-baseline. Add one with --include "
        "MODEL.",
    ),
    (
        findings.member_rounds_from_names(1),
        "The list of members is for the round whose date is in its name, as it has no column of dates. To choose: "
        "--members FILE.",
    ),
    (
        findings.member_rounds_from_names(29),
        "Each list of members is for the round whose date is in its name, as it has no column of dates. To choose: "
        "--members FILE.",
    ),
    (
        findings.member_columns_unused("list.csv", ["wieght"]),
        "These columns of list.csv are not used: wieght. A list goes by model, weight, designated, output_type and "
        "the columns of the forecast unit.",
    ),
    (
        findings.member_rows_repeated(2, "list.csv, line 4"),
        "Passed over 2 rows that an earlier row already covers, from list.csv, line 4.",
    ),
    (
        findings.listed_models_unknown("list.csv", ["elm-on"], "Did you mean 'elm-one'?"),
        "list.csv lists 1 member that the store does not know: elm-on. Did you mean 'elm-one'?",
    ),
    (
        findings.listed_members_absent(["oak-one"], 2, "list.csv, line 4"),
        "There is no forecast for 2 listed rows, from list.csv, line 4: oak-one.",
    ),
    (
        findings.listed_rounds_unknown("list.csv", [date(2026, 1, 10)]),
        "list.csv lists members for 1 date on which the store has no round: 2026-01-10.",
    ),
]
