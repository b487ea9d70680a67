"""What a hub's config files must look like in each major version of the hubverse's standard, as JSON schemas."""

from collections.abc import Sequence
from typing import Any

Schema = dict[str, Any]
LATEST = 6
_TEXT: Schema = {"type": "string"}
_FLAG: Schema = {"type": "boolean"}
_WHOLE: Schema = {"type": "integer"}
_NUMBER: Schema = {"type": "number"}
_POSITIVE: Schema = {"type": "integer", "minimum": 1}
_DATE: Schema = {"type": "string", "format": "date"}
_NAMES: Schema = {"type": ["array", "null"], "items": _TEXT, "uniqueItems": True}
_FILE_FORMATS: Schema = {"type": "array", "items": {"enum": ["csv", "parquet", "arrow"]}}
_COLUMN_TYPES = ["character", "double", "integer", "logical", "Date"]
_DATE_COLUMNS = ("origin_date", "forecast_date", "target_date", "target_end_date")
_TARGET_TYPES = ["continuous", "discrete", "date", "binary", "nominal", "ordinal", "compositional"]
_IDS: dict[str, Schema] = {
    "quantile": {"type": "number", "minimum": 0, "maximum": 1},
    "cdf": {"type": ["number", "string"]},
    "pmf": _TEXT,
}


def _keys(needed: Schema, optional: Schema | None = None, closed: bool = False) -> Schema:
    """An object. If `closed`, it may have no other keys."""
    properties = needed | (optional or {})
    return {"type": "object", "properties": properties, "required": list(needed), "additionalProperties": not closed}


def _list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _needs(key: str, value: object, needed: Sequence[str]) -> Schema:
    """Where a key has this value, others are needed."""
    return {"if": {"properties": {key: {"const": value}}, "required": [key]}, "then": {"required": list(needed)}}


def _values(item: Schema) -> Schema:
    return {"type": ["array", "null"], "items": item}


def _choice(item: Schema, version: int) -> Schema:
    return _keys({"required": _values(item), "optional": _values(item)}, closed=version >= 4)


def tasks_structure(version: int) -> Schema:
    optional = {"output_type_id_datatype": {"enum": ["auto", *_COLUMN_TYPES]}, "derived_task_ids": _NAMES}
    return _keys({"schema_version": _TEXT, "rounds": _list_of(_round(version))}, optional, closed=version >= 3)


def _round(version: int) -> Schema:
    closed = version >= 4
    due = {
        "type": "object",
        "if": {"required": ["relative_to"]},
        "then": _keys({"relative_to": _TEXT, "start": _WHOLE, "end": _WHOLE}, closed=closed),
        "else": _keys({"start": _DATE, "end": _DATE}, closed=closed),
    }
    needed = {
        "round_id_from_variable": _FLAG,
        "round_id": _TEXT,
        "model_tasks": _list_of(_model_task(version)),
        "submissions_due": due,
    }
    return _keys(needed, {"last_data_date": _DATE, "file_format": _FILE_FORMATS, "derived_task_ids": _NAMES})


def _model_task(version: int) -> Schema:
    usual = {name: _choice(_DATE, version) for name in _DATE_COLUMNS}
    usual |= {name: _choice(_TEXT, version) for name in ("location", "target")}
    usual["horizon"] = _choice({"type": ["integer", "string"]}, version)
    other = _choice({"type": ["string", "number", "boolean", "null"]}, version)
    columns = {"type": "object", "properties": usual, "additionalProperties": other}
    if version < 1:  # Its drafts differ in all the rest.
        return _keys({"task_ids": columns})
    outputs = {kind: _output(kind, version) for kind in ("mean", "median", "quantile", "cdf", "pmf", "sample")}
    needed = {
        "task_ids": columns,
        "output_type": _keys({}, outputs, closed=version >= 3),
        "target_metadata": _list_of(_target(version)),
    }
    return _keys(needed, closed=version >= 4)


def _output(kind: str, version: int) -> Schema:
    needed = {"value": _value(kind, version)}
    if kind == "sample" and version >= 3:
        needed["output_type_id_params"] = _sample_parameters(version)
    elif version < 4:
        needed["output_type_id" if version >= 2 else "type_id"] = _choice(_IDS.get(kind, {}), version)
    else:
        ids = _list_of(_IDS[kind]) if kind in _IDS else {"type": "null"}
        needed["output_type_id"] = _keys({"required": ids}, closed=True)
    if version >= 4:
        needed["is_required"] = _FLAG
    return _keys(needed, closed=version >= 4)


def _value(kind: str, version: int) -> Schema:
    bounds = {"minimum": _NUMBER, "maximum": _NUMBER}
    if version < 2:
        return _keys({"type": _TEXT}, bounds)
    if kind in ("cdf", "pmf"):
        probability: Schema = {"type": {"const": "double"}, "minimum": {"const": 0}, "maximum": {"const": 1}}
        return _keys(probability, closed=version >= 4)
    return _keys({"type": {"enum": ["double", "integer"]}}, bounds, closed=version >= 4)


def _sample_parameters(version: int) -> Schema:
    needed = {
        "type": {"enum": ["character", "integer"]},
        "min_samples_per_task": _POSITIVE,
        "max_samples_per_task": _POSITIVE,
    }
    if version == 3:
        needed["is_required"] = _FLAG
    optional = {"max_length": _POSITIVE, "compound_taskid_set": _list_of(_TEXT)}
    return _keys(needed, optional, closed=version >= 4) | _needs("type", "character", ["max_length"])


def _target(version: int) -> Schema:
    keys: Schema = {"type": ["object", "null"]}
    if version >= 5:
        keys |= {"minProperties": 1, "maxProperties": 1, "additionalProperties": _TEXT}
    needed = {
        "target_id": _TEXT | {"maxLength": 30},
        "target_name": _TEXT | {"maxLength": 100},
        "target_units": _TEXT | {"maxLength": 100},
        "target_keys": keys,
        "target_type": {"enum": _TARGET_TYPES},
        "is_step_ahead": _FLAG,
    }
    optional = {"description": _TEXT, "time_unit": {"enum": ["day", "week", "month"]}}
    return _keys(needed, optional) | _needs("is_step_ahead", True, ["time_unit"])


def admin_structure(version: int | None) -> Schema:
    """Without a version, no key is needed."""
    host = _keys({"name": {"enum": ["aws"]}, "storage_service": {"enum": ["s3"]}, "storage_location": _TEXT})
    usual = {
        "schema_version": _TEXT,
        "name": _TEXT,
        "maintainer": _TEXT,
        "contact": _keys({}, {"name": _TEXT, "email": _TEXT | {"format": "email"}}),
        "file_format": _FILE_FORMATS,
        "timezone": _TEXT,
    }
    optional = {
        "model_output_dir": _TEXT,
        "citation": _TEXT,
        "zoltar_project_id": _WHOLE,
        "cloud": _keys({}, {"enabled": _FLAG, "host": host}) | _needs("enabled", True, ["host"]),
    }
    if version is None or version < 2:
        return _keys({}, usual | optional)
    if version >= 3:
        usual["repository"] = _keys({}, {"host": {"enum": ["github"]}, "owner": _TEXT, "name": _TEXT})
    return _keys(usual, optional, closed=version >= 6)


def target_data_structure(version: int | None) -> Schema:
    """Without a version, no key is needed."""
    dataset = {"observable_unit": _NAMES, "versioned": _FLAG}
    further = {"type": "object", "additionalProperties": {"enum": _COLUMN_TYPES}}
    usual = {"schema_version": _TEXT, "observable_unit": _list_of(_TEXT) | {"uniqueItems": True}, "date_col": _TEXT}
    optional = {
        "versioned": _FLAG,
        "time-series": _keys({}, dataset | {"non_task_id_schema": further}, closed=version is not None),
        "oracle-output": _keys({}, dataset | {"has_output_type_ids": _FLAG}, closed=version is not None),
        "additional_metadata": {"type": "object"},
    }
    return _keys({}, usual | optional) if version is None else _keys(usual, optional, closed=True)
