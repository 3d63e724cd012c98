"""Keeps what the parts give it across a restart, in one small file."""

import json
import os

from geofix._space import with_room
from geofix._viper import const
from geofix.tracker import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.tracker import Tracker

PATH = "/geofix_state.json"
_DRAFT = "/geofix_state.new"
_ALWAYS_KEPT = ("fences", "sleep")
_LEAST_APART_S = const(5)  # each save costs the flash about a block
_LONG_AGO_S = const(86_400)


class State(Part):
    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, self._saved_s, self._has_failed = tracker, -_LONG_AGO_S, False
        self._untaken: dict[str, Any] = {}  # of parts that are not loaded, or not kept
        self._parts: list[Part] = []

    def on_start(self) -> None:
        parts, keeps_all = self._tracker.parts, self._tracker.settings["REMEMBER"]
        self._parts = [parts[name] for name in parts if keeps_all or name in _ALWAYS_KEPT]
        try:
            with open(PATH) as file:
                self._untaken = dict(json.load(file))
        except OSError:  # there is none yet
            return
        for part in self._parts:
            self._tracker.guard("state", part.take_state, self._untaken)

    def on_second(self) -> None:
        passed_s = self._tracker.seconds - self._saved_s
        if passed_s >= _LEAST_APART_S:
            self._save_if_changed(passed_s)

    def close(self) -> None:
        self._save_if_changed(_LONG_AGO_S)

    def _save_if_changed(self, passed_s: int) -> None:
        for part in self._parts:
            if self._has_failed or part.must_save(passed_s):
                self.save()
                return

    def save(self) -> None:
        self._saved_s, self._has_failed = self._tracker.seconds, True
        state = self._untaken.copy()
        for part in self._parts:
            part.give_state(state)
        with_room(self._tracker.make_room, _save, state)
        self._has_failed = False


def _save(state: "dict[str, Any]") -> None:
    with open(_DRAFT, "w") as file:
        json.dump(state, file)
    os.rename(_DRAFT, PATH)  # so that a cut or a fault leaves the old one whole
