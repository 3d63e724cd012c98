"""Moving an install's staged files into place. Each step may be done twice.

While that goes on, this is the board's boot.py, so a board that loses power finishes by itself.
"""

import json
import os

STAGING = "/geofix_new"
STEPS = STAGING + "/steps"
BOOT = "/boot.py"
USERS_BOOT = STAGING + "/boot.py"


def staged(number: int) -> str:
    """Where a file waits. There are no folders here, since each would take two blocks."""
    return STAGING + "/" + str(number)


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def _take(action: str, path: str, other: str = "") -> None:
    if action == "back up" and exists(path) and not exists(other):
        os.rename(path, other)
    elif action == "remove" and exists(path):
        os.remove(path)
    elif action == "remove folder" and exists(path) and not os.listdir(path):
        os.rmdir(path)
    elif action == "make folder" and not exists(path):
        os.mkdir(path)
    elif action == "place" and exists(other):
        os.rename(other, path)


def finish() -> "list[str]":
    """Returns the steps that failed. It goes on after one, or the board would never boot again."""
    failed = []
    with open(STEPS) as steps:
        while line := steps.readline():
            try:
                _take(*json.loads(line))
            except OSError as error:
                failed.append(" ".join(json.loads(line)[:2]) + f" ({error})")
    if exists(USERS_BOOT):
        os.rename(USERS_BOOT, BOOT)
    else:
        os.remove(BOOT)
    clear()
    return failed


def clear() -> None:
    if exists(STAGING):
        for name in os.listdir(STAGING):
            os.remove(STAGING + "/" + name)
        os.rmdir(STAGING)


if __name__ == "__main__":
    finish()
    if exists(BOOT):
        with open(BOOT) as _users_own:
            exec(_users_own.read())
