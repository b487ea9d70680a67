"""pyarrow's real client, on moto's server. No test reaches beyond the loopback address."""

import io
import os
import uuid
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.sources.s3 import copy
from tests.builders import around, classic_hub, process, snapshot, submit_rows, write
from tests.sources.buckets import Server, TestBucket, serving
from tests.sources.declared.hubs import LAYOUT, RIGHT, own_hub, wis_by_model
from tests.truth.versioned_hubs import TRUTH, hub, weekly

SUBMISSION = "model-output/t-a/2023-01-07-t-a.parquet"
OTHER = "model-output/t-b [1]/2023-01-07-t-b [1].parquet"
TRUTH_KEY = "target-data/flu-admissions.csv"
WANTED = {"hub-config/admin.json", "hub-config/tasks.json", TRUTH_KEY, SUBMISSION, OTHER}


@pytest.fixture(scope="module")
def moto():
    server = Server()
    with serving(server) as endpoint:
        yield server, endpoint


@pytest.fixture
def empty(moto, monkeypatch):
    server, endpoint = moto
    for name in list(os.environ):
        if name.startswith("AWS_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
    monkeypatch.setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", endpoint)
    server.asked.clear()
    server.intercept = None
    return TestBucket(server, endpoint, f"hub-{uuid.uuid4().hex}")


@pytest.fixture
def bucket(empty):
    """As the hubverse publishes a hub: each submission under raw/, and again as Parquet."""
    hub()
    submit_rows("t-b [1]", around(25) + around(25, location="US"))
    write("hub/hub-config/admin.json", "{}")
    weekly(TRUTH, 10, 30)
    for folder in ("hub-config", "target-data"):
        empty.upload(f"hub/{folder}", folder)
    empty.upload("hub/model-output", "raw/model-output")
    empty.put("model-abstracts/t-a.md", "Ours is best.")
    for path in Path("hub/model-output").rglob("*.csv"):
        parquet = io.BytesIO()
        pl.read_csv(path.read_bytes(), schema_overrides={"location": pl.String}).write_parquet(parquet)
        empty.put(str(path.relative_to("hub").with_suffix(".parquet")), parquet.getvalue())
    return empty


def files(folder="copy"):
    return {name: content for name, content in snapshot(folder).items() if not name.startswith(".hubeval-s3/")}


def changes(result):
    update = result.findings.one("bucket_copy_updated")
    return update["n_added"], update["n_changed"], update["n_removed"]


def set_clock(monkeypatch, seconds):
    """The time that the server gives to the objects that it is sent."""
    monkeypatch.setattr("moto.s3.models.utcnow", lambda: datetime(2100, 1, 1) + timedelta(seconds=seconds))


def test_only_what_ingest_reads_is_fetched_and_once_and_it_scores_as_the_hub_does(bucket, cli):
    assert cli("fetch --into copy", bucket.url).findings.one("bucket_fetched")["n_files"] == 5
    assert (set(files()), bucket.downloads()) == (WANTED, sorted(WANTED))
    hubeval.ingest("copy", store="from-bucket")
    hubeval.ingest("hub", store="from-folder")
    scores = hubeval.summarise(store="from-bucket", by="model")
    assert scores["n"].to_list() == [1, 1]
    assert scores.equals(hubeval.summarise(store="from-folder", by="model"))


def test_a_later_fetch_brings_what_changed_and_removes_what_is_gone(bucket, cli):
    cli("fetch --into copy", bucket.url)
    bucket.downloads()
    assert "bucket_copy_up_to_date" in cli("fetch --into copy", bucket.url).findings
    assert bucket.downloads() == []
    bucket.put(TRUTH_KEY, "revised")
    bucket.put("model-metadata/é +%20?#.yml", "")
    bucket.put("target-data/time-series.csv.gz", "not unpacked")
    bucket.delete(OTHER)
    bucket.delete(f"raw/{OTHER.replace('.parquet', '.csv')}")
    assert changes(cli("fetch --into copy", bucket.url)) == (2, 1, 1)
    assert bucket.downloads() == [TRUTH_KEY, "target-data/time-series.csv.gz"]
    assert (files()[TRUTH_KEY], files()["model-metadata/é +%20?#.yml"]) == (b"revised", b"")
    assert os.listdir("copy/model-output") == ["t-a"]


def test_an_edit_that_keeps_the_size_and_the_second_is_fetched(bucket, cli, monkeypatch):
    set_clock(monkeypatch, 1)
    bucket.put(TRUTH_KEY, "one")
    cli("fetch --into copy", bucket.url)
    bucket.put(TRUTH_KEY, "two")
    assert changes(cli("fetch --into copy", bucket.url)) == (0, 1, 0)
    assert files()[TRUTH_KEY] == b"two"


def test_settled_objects_are_only_listed_and_one_uploaded_again_is_not_downloaded(bucket, cli, monkeypatch):
    set_clock(monkeypatch, 1)
    bucket.put("README.md", "later than all else")
    cli("fetch --into copy", bucket.url)
    set_clock(monkeypatch, 2)
    bucket.put(TRUTH_KEY, Path(TRUTH).read_bytes())
    bucket.downloads()
    assert "bucket_copy_up_to_date" in cli("fetch --into copy", bucket.url).findings
    unlisted = [(asked.method, asked.path) for asked in bucket.server.asked if not asked.query]
    assert unlisted == [("HEAD", f"/{bucket.name}/{TRUTH_KEY}")]


def test_a_submission_without_a_parquet_copy_is_taken_from_raw_until_it_has_one(bucket, cli):
    bucket.put("raw/model-output/t-c/2023-01-07-t-c.csv", "as submitted")
    assert cli("fetch --into copy", bucket.url).findings.one("submissions_taken_unconverted")["n_files"] == 1
    assert files()["model-output/t-c/2023-01-07-t-c.csv"] == b"as submitted"
    bucket.put("model-output/t-c/2023-01-07-t-c.parquet", "converted")
    assert changes(cli("fetch --into copy", bucket.url)) == (1, 0, 1)


def test_model_narrows_and_full_widens(bucket, cli):
    cli("fetch --into copy", bucket.url, "--model", "t-b [1]")
    assert set(files()) == WANTED - {SUBMISSION}
    assert changes(cli("fetch --into copy --full", bucket.url)) == (4, 0, 0)
    assert changes(cli("fetch --into copy", bucket.url)) == (0, 0, 3)
    assert sorted(os.listdir("copy")) == [".hubeval-s3", "hub-config", "model-output", "target-data"]
    assert "Did you mean 't-a'" in cli("fetch --into copy --model t-aa", bucket.url).err


def test_a_classic_hub_below_a_prefix_with_its_snapshots(empty, cli):
    classic_hub("hub", weeks=1)
    write("hub/data-truth/ECDC/snapshots/truth_ECDC-Incident Cases-2021-05-10.csv", "a snapshot")
    empty.upload("hub", "hubs/my hub")
    empty.put("hubs/my hub/code/plot.R", "plot(1)")
    empty.put("hubs/my hub too/data-processed/m/2021-05-03-m.csv", "another hub's")
    assert cli("fetch", f"{empty.url}/hubs/my hub/").code == 0
    assert files("my hub") == snapshot("hub")


def test_evaluate_writes_a_config_that_run_takes(bucket, cli):
    assert cli("evaluate --into out", bucket.url).code == 0
    assert bucket.url in Path("out/hubeval.yaml").read_text()
    assert sorted(pl.read_csv("out/leaderboard.csv")["model"].unique()) == ["t-a", "t-b [1]"]
    assert "bucket_copy_up_to_date" in cli("evaluate --into out", bucket.url).findings
    bucket.put(TRUTH_KEY, weekly(TRUTH, 10, 31).read_bytes())
    assert changes(cli("run out/hubeval.yaml")) == (0, 1, 0)
    assert hubeval.export("observations", store="out/store")["observed"].to_list() == [10, 31]
    assert "does not read" in cli("evaluate --into out", f"{bucket.url}/other").err


@pytest.mark.parametrize("change", ["edit", "new file", "deleted", "link"])
def test_local_work_is_never_overwritten(bucket, cli, change):
    cli("fetch --into copy", bucket.url)
    if change == "edit":
        write(f"copy/{TRUTH_KEY}", "mine")
    elif change == "new file":
        write("copy/model-metadata/t-a.yml", "mine")
    elif change == "deleted":
        Path("copy", TRUTH_KEY).unlink()
    else:
        Path("copy/model-metadata").symlink_to(Path("hub").absolute())
    bucket.put(TRUTH_KEY, "theirs")
    bucket.put("model-metadata/t-a.yml", "theirs")
    before = snapshot(".")
    result = cli("fetch --into copy", bucket.url)
    assert (result.code, "local changes" in result.err, snapshot(".")) == (1, True, before)


def test_a_store_inside_the_copy_is_no_local_change(bucket, cli):
    cli("fetch --into copy", bucket.url)
    cli("ingest copy --store copy/store")
    assert (cli("fetch --into copy", bucket.url).code, cli("status --store copy/store").code) == (0, 0)


def test_other_folders_are_left_alone(bucket, cli):
    cli("fetch --into theirs --full", f"{bucket.url}/raw")
    cli("fetch --into damaged", bucket.url)
    write("damaged/.hubeval-s3/files.json", "[")
    for folder in ("hub", "theirs", "damaged", TRUTH):
        before = snapshot(".")
        result = cli("fetch --into", folder, bucket.url)
        assert (result.code, "left alone" in result.err, snapshot(".")) == (1, True, before)


def test_a_failed_fetch_leaves_nothing_new_and_the_old_copy_whole(bucket, cli):
    cli("fetch --into copy", bucket.url)
    before = snapshot(".")
    bucket.put(TRUTH_KEY, "revised")
    bucket.put(SUBMISSION, "secret", access="private")
    for folder in ("copy", "new"):
        result = cli("fetch --into", folder, bucket.url)
        assert (result.code, f"{SUBMISSION}: access was denied" in result.err) == (1, True)
    assert (snapshot("."), sorted(os.listdir())) == (before, ["copy", "hub"])


def test_an_object_that_is_replaced_during_its_download_is_not_kept(bucket, cli):
    def replace_truth(asked):
        if (asked.method, asked.path) == ("GET", f"/{bucket.name}/{TRUTH_KEY}"):
            bucket.put(TRUTH_KEY, "longer than it was " * 20)

    bucket.server.intercept = replace_truth
    assert "while it was being fetched" in cli("fetch --into copy", bucket.url).err
    assert not Path("copy").exists()


def test_an_update_that_was_killed_is_not_ingested_and_is_finished_by_the_next(bucket, cli, monkeypatch):
    put = copy._put

    def put_one(staged, path):
        put(staged, path)
        raise KeyboardInterrupt

    cli("fetch --into copy", bucket.url)
    before = files()
    bucket.put("model-metadata/t-a.yml", "soon withdrawn")
    bucket.put(TRUTH_KEY, "revised")
    with monkeypatch.context() as patch:
        patch.setattr(copy, "_put", put_one)
        with pytest.raises(KeyboardInterrupt):
            hubeval.fetch(bucket.url, into="copy")
    assert "model-metadata/t-a.yml" in files()
    assert "has not finished" in cli("ingest copy").err
    bucket.delete("model-metadata/t-a.yml")
    assert changes(cli("fetch --into copy", bucket.url)) == (0, 1, 0)
    assert files() == before | {TRUTH_KEY: b"revised"}
    assert not Path("copy/.hubeval-s3/hubeval-updating").exists()


@pytest.mark.parametrize("flags", ["", "--full"])
def test_keys_that_are_no_paths_in_the_folder_are_counted_and_skipped(bucket, cli, flags):
    odd = ["../x", "/x", ".git/config", ".hubeval-s3/files.json", "target-data/../../x", "target-data//x.csv"]
    odd += ["model-output/t-a/.GIT/config", "model-output/t-a", f"target-data/{'x' * 300}.csv"]
    for key in odd:
        bucket.put(key, "odd")
    bucket.put("target-data/", "")
    bucket.put("model-output/t-b [1]", "")
    result = cli(f"fetch --into deep/copy {flags}", bucket.url)
    assert (result.code, result.findings.one("unsafe_keys_skipped")["n_keys"]) == (0, len(odd))
    assert b"odd" not in snapshot(".").values()
    assert set(files("deep/copy")) >= WANTED


def test_a_public_bucket_gets_no_credentials_and_the_instance_is_asked_for_none(bucket, cli, monkeypatch):
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "expired")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "secret")
    assert cli("fetch --into copy", bucket.url).code == 0
    assert {(asked.path.split("/")[1], asked.authorization) for asked in bucket.server.asked} == {(bucket.name, "")}
    assert "AWS_EC2_METADATA_DISABLED" not in os.environ


def test_a_private_bucket_is_read_with_the_credentials_in_the_environment(bucket, cli, monkeypatch):
    bucket.server.intercept = lambda asked: None if "my-key/" in asked.authorization else ("403 Forbidden", [])
    assert "set AWS_PROFILE, or AWS_ACCESS_KEY_ID" in cli("fetch --into copy", bucket.url).err
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "wrong-key")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "s3cret")
    assert "also with the credentials" in cli("fetch --into copy", bucket.url).err
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "my-key")
    assert cli("fetch --into copy", bucket.url).code == 0
    assert set(files()) == WANTED
    assert not any(b"s3cret" in content for content in snapshot("copy").values())


def test_a_profile_gives_credentials_and_one_that_lacks_them_does_not_turn_to_the_instance(bucket, cli, monkeypatch):
    bucket.server.intercept = lambda asked: None if "my-key/" in asked.authorization else ("403 Forbidden", [])
    profiles = write("credentials", "[work]\naws_access_key_id = my-key\naws_secret_access_key = secret\n")
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(profiles.absolute()))
    for profile, code in (("unknown", 1), ("work", 0)):
        monkeypatch.setenv("AWS_PROFILE", profile)
        assert process("fetch", bucket.url, "--into", "copy").returncode == code
    assert {asked.path.split("/")[1] for asked in bucket.server.asked} == {bucket.name}


def test_a_bucket_in_another_region_is_found(bucket, cli, monkeypatch):
    def in_london(asked):
        if not asked.authorization and asked.query:
            return "403 Forbidden", []
        if "/eu-west-2/" not in asked.authorization:
            return "301 Moved Permanently", [("x-amz-bucket-region", "eu-west-2")]
        return None

    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "my-key")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "secret")
    bucket.server.intercept = in_london
    assert (cli("fetch --into copy", bucket.url).code, set(files())) == (0, WANTED)


def test_the_usual_variable_names_a_proxy(bucket, cli, monkeypatch):
    def refuse(environ, start_response):
        start_response("403 Forbidden", [])
        return [b""]

    with serving(refuse) as proxy:
        monkeypatch.setenv("http_proxy", proxy)
        assert (cli("fetch --into copy", bucket.url).code, bucket.server.asked) == (1, [])
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert cli("fetch --into copy", bucket.url).code == 0


@pytest.mark.parametrize(
    ("command", "code", "cause"),
    [
        ("fetch s3://no-such-bucket", 1, "there is no such bucket"),
        ("fetch URL/nothing", 1, "there is nothing at that address"),
        ("fetch URL/nothing --full", 1, "there is nothing at that address"),
        ("fetch URL/hubs", 1, "It holds flu."),
        ("fetch URL --ref main", 2, "a bucket has only today's"),
        ("fetch URL --truth-history", 2, "a bucket has no history"),
        ("evaluate URL --truth-history", 2, "a bucket has no history"),
        ("fetch s3://", 2, "Write s3://BUCKET"),
        ("fetch URL/../other", 2, "Write s3://BUCKET"),
        ("fetch s3://key:s3cret/more@bucket", 2, "takes no credentials"),
        ("fetch URL?secret=s3cret", 2, "takes no credentials"),
    ],
)
def test_errors_say_why_and_leave_nothing(empty, cli, command, code, cause):
    empty.put("hubs/flu/hub-config/tasks.json", "{}")
    result = cli(command.replace("URL", empty.url))
    assert (result.code, cause in " ".join(result.err.split()), "s3cret" in result.err) == (code, True, False)
    assert os.listdir() == []


def test_a_bucket_in_a_layout_of_its_own_is_fetched_by_that_layout(empty):
    own_hub()
    write("hub/data/flu/raw.csv", "large")
    empty.upload("hub/entries", "entries")
    empty.upload("hub/data", "data")
    empty.put("hubeval-layout.yaml", LAYOUT)
    hubeval.fetch(empty.url, into="copy")
    assert not Path("copy/data/flu/raw.csv").exists()
    hubeval.ingest("copy")
    assert wis_by_model() == RIGHT
