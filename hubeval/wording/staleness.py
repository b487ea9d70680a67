"""Why a derived model is stale."""

# By the causes that the store gives. Each follows "because".
BECAUSE = {
    "data": "the data has changed",
    "uses": "a derived model that went in has changed or is stale",
    "set": "what chooses the set has changed",
    "anomalies": "the file of anomalies has changed or moved",
    "unit": "the columns that identify a forecast have changed",
    "lags": "the hub's deadlines have changed",
    "bounds": "a target's bounds have changed",
    "kind": "the kind of a target has changed",
    "members": "the hub's own models, which are no members, have changed",
    "designations": "the models that the metadata designates have changed",
    "list": "the list of members has changed or moved",
    "chosen": "the metadata or settings behind a condition have changed",
}
