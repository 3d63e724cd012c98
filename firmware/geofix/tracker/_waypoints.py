"""The places to go to, in order."""

from geofix._core.positions import llh_of
from geofix._viper import const
from geofix.local import distance_mm
from geofix.precise import llh_from_text
from geofix.receiver.fix import RTK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ARRIVED_MM = const(10_000)


class Waypoints:
    """`places` is a list of names and positions, and `index` the one that is being made for."""

    def __init__(self, given: "Any") -> None:
        self.places: list[tuple[str, Any]] = []
        self.index = 0
        for each in given:
            self.add(llh_from_text(each[0], each[1]), *each[2:])

    def __len__(self) -> int:
        return len(self.places)

    def add(self, position: "Any", name: str = "Waypoint") -> None:
        self.places.append((name, llh_of(position)))

    def current(self) -> "tuple[str, Any] | None":
        return self.places[self.index] if self.index < len(self.places) else None

    def advance(self) -> None:
        self.index = (self.index + 1) % max(len(self.places), 1)

    def watch(self, fix: "Any") -> None:
        """Move on at each but the last. With RTK, the user is staking out and moves on by hand."""
        is_automatic = self.index + 1 < len(self.places) and fix.quality not in RTK
        if is_automatic and distance_mm(fix, self.places[self.index][1]) < _ARRIVED_MM:
            self.index += 1
