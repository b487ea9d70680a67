"""Settings that turn off the user's hooks. They are meant for the user's own work, and not for a stranger's hub."""

import os
import re
from collections.abc import Iterable

# Options of `git` itself. An empty core.fsmonitor is off in every version; older ones would run `false`.
WITHOUT_HOOKS = ("-c", f"core.hooksPath={os.devnull}", "-c", "core.fsmonitor=")
# For a repository on this machine, git starts the server's side itself, and passes it no options. This hook cannot be
# unset, so it is `env`, which just runs the command that the hook would wrap.
LOCAL_SERVER_WITHOUT_HOOKS = ("-c", "remote.origin.uploadpack=git -c uploadpack.packObjectsHook=env upload-pack")


def named_hooks_off(keys: Iterable[str]) -> dict[str, str]:
    """From git 2.54 on, the config itself may define hooks, which core.hooksPath does not affect."""
    matches = (re.fullmatch(r"hook\.(.+)\.event", key) for key in keys)
    return {f"hook.{match[1]}.enabled": "false" for match in matches if match}
