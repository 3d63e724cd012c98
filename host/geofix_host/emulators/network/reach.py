"""Which hosts the board may reach: the loopback alone, unless the user allows more."""

import socket
from contextlib import suppress
from ipaddress import IPv4Address

from geofix_host.messages import note, printable

LOOPBACK = "127.0.0.1"


def as_address(text: str) -> IPv4Address | None:
    with suppress(ValueError):
        return IPv4Address(text)
    return None


class Reach:
    def __init__(self, allow_internet: bool) -> None:
        self._allow_internet = allow_internet
        self._refused: set[str] = set()

    def allows(self, address: IPv4Address) -> bool:
        return address.is_loopback or self._allows_beyond_loopback(str(address))

    def look_up(self, name: str) -> str | None:
        """Asking the host's resolver is traffic too, so the loopback's names are known here."""
        if name.lower().removesuffix(".").rpartition(".")[2] == "localhost":
            return LOOPBACK
        if self._allows_beyond_loopback(name):
            with suppress(OSError, ValueError):
                return str(socket.getaddrinfo(name, None, socket.AF_INET)[0][4][0])
        return None

    def forget_refusals(self) -> None:
        self._refused.clear()

    def _allows_beyond_loopback(self, host: str) -> bool:
        if not self._allow_internet and host not in self._refused:
            self._refused.add(host)  # firmware tries again and again
            note(
                f"The emulated Pico may reach only this computer's loopback, not {printable(host)}."
                " To allow it, pass --allow-internet to `geofix emulate`, or"
                " --geofix-allow-internet to pytest."
            )
        return self._allow_internet
