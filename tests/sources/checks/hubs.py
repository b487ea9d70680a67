"""A small hub that meets the whole standard, for tests that break one thing in it."""

import json
from pathlib import Path

import hubeval
from tests.builders import write, write_rows

DAY = "2031-01-04"
FILE = f"hub/model-output/ash-a/{DAY}-ash-a.csv"
QUANTILES = {0.1: 3, 0.5: 5, 0.9: 8}
CARD = "team_abbr: ash\nmodel_abbr: a\n"
SCHEMA = {
    "$schema": "https://json-schema.org/draft/2020-12/schema",
    "type": "object",
    "properties": {
        "team_abbr": {"type": "string"},
        "model_abbr": {"type": "string", "maxLength": 5},
        "model_version": {"type": "string"},
        "designated_model": {"type": "boolean"},
        "license": {"enum": ["CC0-1.0", "MIT"]},
        "people": {"type": "array", "items": {"properties": {"email": {"type": "string", "format": "email"}}}},
    },
    "required": ["team_abbr", "model_abbr"],
    "additionalProperties": False,
}


def version(name, number="6.0.0"):
    return f"https://raw.githubusercontent.com/hubverse-org/schemas/main/v{number}/{name}-schema.json"


def output(ids, is_required=True, **value):
    return {"output_type_id": {"required": ids}, "is_required": is_required, "value": {"type": "double"} | value}


def probabilities(ids):
    return output(ids, minimum=0, maximum=1)


def model_task(target="flu", outputs=None, kind="discrete", required=(), **columns):
    columns = {
        "reference_date": [DAY, "2031-01-11"],
        "target": [target],
        "horizon": [0, 1],
        "location": ["01", "02"],
        "target_end_date": [DAY, "2031-01-11", "2031-01-18"],
    } | columns
    metadata = {"target_id": target, "target_name": target, "target_units": "count", "target_keys": {"target": target}}
    return {
        "task_ids": {
            name: {"required": values, "optional": None} if name in required else {"required": None, "optional": values}
            for name, values in columns.items()
        },
        "output_type": outputs or {"quantile": output(list(QUANTILES), minimum=0)},
        "target_metadata": [metadata | {"target_type": kind, "is_step_ahead": True, "time_unit": "week"}],
    }


def tasks_json(*tasks):
    due = {"relative_to": "reference_date", "start": -6, "end": -3}
    round_ = {"round_id_from_variable": True, "round_id": "reference_date", "submissions_due": due}
    return {"schema_version": version("tasks"), "rounds": [round_ | {"model_tasks": list(tasks or [model_task()])}]}


def admin_json():
    return {
        "schema_version": version("admin"),
        "name": "A hub",
        "maintainer": "A group",
        "contact": {"email": "hub@example.org"},
        "repository": {"host": "github", "owner": "example", "name": "hub"},
        "file_format": ["csv", "parquet", "arrow"],
        "timezone": "US/Eastern",
    }


def configure(name, content):
    return write(f"hub/hub-config/{name}.json", json.dumps(content, indent=1))


def rows(items=QUANTILES, kind="quantile", **keys):
    usual = {"reference_date": DAY, "target": "flu", "horizon": 0, "location": "01", "target_end_date": DAY}
    return [usual | keys | {"output_type": kind, "output_type_id": id_, "value": v} for id_, v in items.items()]


def make_hub(*tasks, submitted=None):
    configure("tasks", tasks_json(*tasks))
    configure("admin", admin_json())
    configure("model-metadata-schema", SCHEMA)
    write("hub/model-metadata/ash-a.yml", CARD)
    write_rows(FILE, submitted or rows())


def found(*paths, **options):
    """All that `validate` lists, but for what screening says."""
    table = hubeval.validate(*(paths or ["hub"]), **options)
    return [row for row in table.to_dicts() if row["kind"] not in ("odd forecasts", "not checked")]


def only(*paths, **options):
    problems = found(*paths, **options)
    assert len(problems) == 1, problems
    return problems[0]


def line_of(problem):
    """The text of the line that a problem of a whole hub names."""
    return Path("hub", problem["file"]).read_text().splitlines()[problem["line"] - 1]
