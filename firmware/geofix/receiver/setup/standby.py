"""Each maker's command for a standby. They need no protocol loaded, so a small board has room."""

import struct
import time

from geofix._viper import const
from geofix.receiver.setup._exchange import hears_a_message, nmea_sentence, send, ubx_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Reader

WAKING_BYTES = b"\xff" * 8 + b"\r\n"  # which are no command in any protocol
MEDIATEK_STANDBY = "PMTK161,0"
UBLOX_LONGEST_S = const(12 * 86_400)
CASIC_LONGEST_S = const(65535)
_RXM = const(0x02)
_RXM_PMREQ = const(0x41)
_BACKUP = const(0x02)
_FORCE = const(0x04)
_WAKE_ON_UART = const(0x08)
_SILENCE_MS = const(1300)


def ublox_commands(seconds: int) -> "list[bytes]":
    """For generations 8 to 10, and for those before. 0 is until it is woken."""
    newer = struct.pack("<4I", 0, 1000 * seconds, _BACKUP | _FORCE, _WAKE_ON_UART)
    older = struct.pack("<2I", 1000 * seconds, _BACKUP)
    return [ubx_frame(_RXM, _RXM_PMREQ, request) for request in (newer, older)]


def casic_command(seconds: "int | None") -> bytes:
    return nmea_sentence(f"PCAS12,{seconds}")


def all_commands(seconds: int) -> "list[bytes]":
    casic = casic_command(min(seconds, CASIC_LONGEST_S))
    return ublox_commands(seconds) + [nmea_sentence(MEDIATEK_STANDBY), casic]


def silences(reader: "Reader", command: bytes, timeout_ms: int = 2000, gap_s: int = 0) -> bool:
    """Send it, and listen for longer than `gap_s` between epochs. Few acknowledge a standby."""
    send(reader, command)
    started = time.ticks_ms()
    while hears_a_message(reader, _SILENCE_MS + 1000 * gap_s):
        if time.ticks_diff(time.ticks_ms(), started) > timeout_ms:
            return False
    return True
