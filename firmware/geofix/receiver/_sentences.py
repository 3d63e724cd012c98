"""Users' own handlers of NMEA sentences. This is loaded when the first is set."""

from geofix._viper import const
from geofix.receiver.text import fields_of, key_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from geofix.receiver import Decoder

_LONGEST_HANDLED = const(1026)  # from the $ to the *
_AFTER_THE_STAR = const(14)  # the checksum, and what must be seen after it


class Handlers:
    def __init__(self, decoder: "Decoder") -> None:
        self._epoch = decoder.epoch
        self._by_key: dict[int, dict[str, Any]] = {}  # and then by address
        decoder.make_room(_LONGEST_HANDLED + _AFTER_THE_STAR)
        decoder.protocol("nmea").longest = _LONGEST_HANDLED

    def replace(self, address: str, handler: "Any") -> "Any":
        """Returns the one that was there."""
        if not isinstance(address, str) or len(address) < 3 or set(address) & set("$*, "):
            raise ValueError('give the address as text without the $, such as "PMTK001" or "HDT"')
        key = key_of(("GP" + address if len(address) == 3 else address).encode())
        by_address = self._by_key.pop(key, {})
        replaced = by_address.pop(address, None)
        if handler:
            by_address[address] = handler
        if by_address:
            self._by_key[key] = by_address
        return replaced

    def tell(self, key: int, data: bytearray, at: int) -> None:
        if key in self._by_key:
            self._tell_each(self._by_key[key], fields_of(data, at))

    def _tell_each(self, by_address: "dict[str, Any]", fields: "list[str]") -> None:
        for address, handler in list(by_address.items()):  # a handler may remove itself
            if address == fields[0] or (len(address) == 3 and address == fields[0][2:]):
                self._epoch.tell(handler, fields)
