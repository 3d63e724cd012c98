"""The board as a Wi-Fi station, and the access points round it."""

from collections.abc import Mapping
from enum import IntEnum

from geofix_host.emulators.network.failures import CallFailed, Errno

_JOIN_S = 1.0  # of the board's time


class Status(IntEnum):
    IDLE = 0
    CONNECTING = 1
    GOT_IP = 3
    NO_AP_FOUND = -2
    WRONG_PASSWORD = -3


class Station:
    def __init__(self) -> None:
        self.is_in_range = True
        self.passwords: Mapping[str, str] | None = None  # by name; None takes any
        self.is_active = False
        self.status = Status.IDLE
        self.name = self._password = ""
        self._joined_at = 0.0

    @property
    def is_online(self) -> bool:
        return self.status == Status.GOT_IP

    def activate(self, is_active: bool) -> None:
        self.is_active = is_active
        if not is_active:
            self.leave()

    def join(self, name: str, password: str, now: float) -> None:
        if not self.is_active:
            raise CallFailed(Errno.EPERM)
        self.name, self._password = name, password
        self.status, self._joined_at = Status.CONNECTING, now + _JOIN_S

    def leave(self) -> None:
        self.status = Status.IDLE

    def finish_joining(self, now: float) -> None:
        if self.status == Status.CONNECTING and now >= self._joined_at:
            self.status = self._outcome()

    def leave_if_lost(self) -> None:
        if self.is_online and self._outcome() != Status.GOT_IP:
            self.leave()

    def _outcome(self) -> Status:
        passwords = {self.name: self._password} if self.passwords is None else self.passwords
        if not self.is_in_range or self.name not in passwords:
            return Status.NO_AP_FOUND
        return Status.GOT_IP if passwords[self.name] == self._password else Status.WRONG_PASSWORD
