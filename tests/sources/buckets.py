"""moto's S3 server on the loopback address, with a record of what it was asked."""

import logging
import os
import threading
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import boto3
from moto.server import create_backend_app
from werkzeug.serving import make_server


class Asked(NamedTuple):
    method: str
    path: str
    query: str
    # Empty for an anonymous request.
    authorization: str


@contextmanager
def serving(application):
    """Gives the URL of a WSGI application."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", 0, application, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


class Server:
    """`intercept` may answer a request in moto's place, with a status and headers."""

    def __init__(self):
        self.moto = create_backend_app("s3")
        self.asked = []
        self.intercept = None

    def __call__(self, environ, start_response):
        path = environ["PATH_INFO"].encode("latin-1").decode()
        asked = Asked(environ["REQUEST_METHOD"], path, environ["QUERY_STRING"], environ.get("HTTP_AUTHORIZATION", ""))
        if "Boto3" not in environ.get("HTTP_USER_AGENT", ""):
            self.asked.append(asked)
            if self.intercept and (answer := self.intercept(asked)):
                start_response(*answer)
                return [b""]
        return self.moto(environ, start_response)


class TestBucket:
    __test__ = False

    def __init__(self, server, endpoint, name):
        self.server = server
        self.endpoint = endpoint
        self.name = name
        self.url = f"s3://{name}"
        keys = {"aws_access_key_id": "owner", "aws_secret_access_key": "secret"}
        self.client = boto3.client("s3", endpoint_url=endpoint, region_name="us-east-1", **keys)
        self.client.create_bucket(Bucket=name)

    def put(self, key, content, access="public-read"):
        self.client.put_object(Bucket=self.name, Key=key, Body=content, ACL=access)

    def delete(self, key):
        self.client.delete_object(Bucket=self.name, Key=key)

    def upload(self, folder, prefix="", access="public-read"):
        for path in sorted(Path(folder).rglob("*")):
            if path.is_file():
                self.put(os.path.join(prefix, path.relative_to(folder)), path.read_bytes(), access)

    def downloads(self):
        """The keys whose content was asked for since the last call."""
        paths = [asked.path for asked in self.server.asked if asked.method == "GET" and not asked.query]
        self.server.asked.clear()
        return sorted(path.removeprefix(f"/{self.name}/") for path in paths)
