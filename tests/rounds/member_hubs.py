"""A small hubverse hub whose ensemble's median shows who its members were."""

import json
import os
from datetime import date, timedelta
from unittest import mock

import hubeval
from tests.builders import LEVELS, around, git, hubverse_config, hubverse_task, submit_rows, time_series, write

# Saturdays. Each round closes on the Wednesday before.
ROUNDS = ["2023-01-07", "2023-01-14", "2023-01-21"]
MEDIANS = {"ash-one": 10, "elm-one": 20, "oak-one": 60, "Hub-baseline": 200}
TARGETS = ("flu", "rsv")


def card(model, designated=True, ending="yml", **more):
    lines = {"team_name": model.split("-")[0], "methods": "It counts the moths that come to a lamp each night."}
    lines |= {"designated_model": str(designated).lower(), **more}
    return write(f"hub/model-metadata/{model}.{ending}", "".join(f"{key}: {value}\n" for key, value in lines.items()))


def submit(model, median, day, targets=TARGETS, locations=("01",)):
    keys = {"reference_date": day, "horizon": 0, "target_end_date": day}
    submit_rows(
        model,
        [row for target in targets for at in locations for row in around(median, target=target, location=at, **keys)],
    )


def member_hub(rounds=ROUNDS, locations=("01",)):
    """Every model but the baseline is designated."""
    dates = {"reference_date": list(rounds), "target_end_date": list(rounds)}
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS)}, target, **dates) for target in TARGETS])
    with open("hub/hub-config/tasks.json") as file:
        config = json.load(file)
    config["rounds"][0]["submissions_due"] = {"relative_to": "reference_date", "start": -6, "end": -3}
    write("hub/hub-config/tasks.json", json.dumps(config))
    write("hub/hub-config/admin.json", json.dumps({"name": "Moths", "timezone": "US/Eastern"}))
    time_series({date(2022, 12, 24) + timedelta(weeks=week): 25 for week in range(5)})
    for model, median in MEDIANS.items():
        card(model, model != "Hub-baseline")
        for day in rounds:
            submit(model, median, day, locations=locations)


def commit(time):
    """All that the hub holds, at this time."""
    with mock.patch.dict(os.environ, GIT_COMMITTER_DATE=time, GIT_AUTHOR_DATE=time):
        for arguments in (["init"], ["add", "--all"], ["commit", "--allow-empty", "-m", "change"]):
            git("hub", *arguments)


def medians(model="ensemble-mean", target="flu", location="01"):
    """Round by round."""
    where = [f"model={model}", f"target_type={target}", f"location={location}"]
    rows = hubeval.export("forecasts", where=where).filter(output_type_id=0.5)
    return rows.sort("forecast_date")["predicted"].to_list()
