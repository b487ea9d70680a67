"""Firefox as it is installed, driven by WebDriver BiDi. Playwright can drive only a build of its own."""

import base64
import json
import re
import subprocess
from contextlib import contextmanager
from itertools import count

from websockets.sync.client import connect

SETTLED = """new Promise(function wait(done) {
  setTimeout(() => (document.body.getAttribute("aria-busy") === "false" ? done() : wait(done)), 50);
})"""


class Firefox:
    def __init__(self, socket):
        self.socket = socket
        self.numbers = count()
        self.errors = []
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded"])
        self.tab = self.ask("browsingContext.create", type="tab")["context"]

    def ask(self, method, **parameters):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": parameters}))
        while (message := json.loads(self.socket.recv(timeout=60))).get("id") != number:
            if message["params"].get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, expression):
        """Gives a text or a number."""
        outcome = self.ask("script.evaluate", expression=expression, target={"context": self.tab}, awaitPromise=True)
        assert outcome["type"] == "success", outcome
        return outcome["result"].get("value")

    def open(self, path):
        self.ask("browsingContext.navigate", context=self.tab, url=path.as_uri(), wait="complete")
        self.evaluate(SETTLED)

    def run(self, statement):
        self.evaluate(statement)
        self.evaluate(SETTLED)

    def text(self, selector):
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).innerText")

    def type(self, control, keys):
        self.evaluate(f"document.getElementById('{control}').focus()")
        actions = []
        for key in keys:
            actions += [
                {"type": "keyDown", "value": key},
                {"type": "keyUp", "value": key},
                {"type": "pause", "duration": 60},
            ]
        self.ask("input.performActions", context=self.tab, actions=[{"type": "key", "id": "keys", "actions": actions}])
        self.evaluate(SETTLED)

    def printed(self):
        return base64.b64decode(
            self.ask("browsingContext.print", context=self.tab, page={"width": 21, "height": 29.7})["data"]
        )


@contextmanager
def started(program, profile, downloads):
    preferences = {"browser.download.folderList": 2, "browser.download.dir": str(downloads)}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items())
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(found[0] for line in process.stderr if (found := re.search(r"ws://\S+", line)))
            with connect(f"{address}/session", max_size=None, proxy=None) as socket:
                yield Firefox(socket)
        finally:
            process.kill()
