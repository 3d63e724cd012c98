"""A receiver's mode: how it expects to move, which also limits the height of its fixes."""

# Now, so that a command never has to load the protocol of its answer.
import geofix.receiver.protocols.nmea
import geofix.receiver.protocols.ubx  # noqa: F401
from geofix._viper import const
from geofix.receiver.setup._exchange import ask_sentence, mode_index, reader_of, send_ubx

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

UBX_CFG = const(0x06)
_BY_KEY = const(0x8A)  # CFG-VALSET
_MODEL_KEY_IN_RAM = b"\x00\x01\x00\x00\x21\x00\x11\x20"
_NAV5 = const(0x24)
_ONLY_THE_MODEL = b"\x01\x00"
_REST_OF_NAV5 = const(33)

# In the order of `mode_index`.
_UBLOX_MODELS = b"\x00\x02\x03\x04\x05\x06"
# MediaTek's "aviation" stops at 10 km, so airborne is its "balloon".
_MEDIATEK_MODES = b"\x00\x04\x01\x00\x00\x03"


def ublox_commands(mode: str) -> "list[tuple[int, bytes]]":
    """The id and payload of a CFG message for generations 9 and 10, and of one for 6 to 8."""
    model = bytes([_UBLOX_MODELS[mode_index(mode)]])
    return [
        (_BY_KEY, _MODEL_KEY_IN_RAM + model),
        (_NAV5, _ONLY_THE_MODEL + model + bytes(_REST_OF_NAV5)),
    ]


def mediatek_command(mode: str) -> str:
    return f"PMTK886,{_MEDIATEK_MODES[mode_index(mode)]}"


def ublox_set_mode(uart: "Any", mode: str, timeout_ms: int = 1200) -> bool:
    """Set a mode, such as "airborne". False if it would not."""
    reader = reader_of(uart, "nmea ubx")
    return any(
        send_ubx(reader, UBX_CFG, message_id, payload, timeout_ms)
        for message_id, payload in ublox_commands(mode)
    )


def mediatek_set_mode(uart: "Any", mode: str, timeout_ms: int = 1200) -> bool:
    """Set a mode, such as "airborne". False if it would not."""
    return bool(ask_sentence(uart, mediatek_command(mode), "PMTK001,886,3", timeout_ms))
