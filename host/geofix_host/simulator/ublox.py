"""A simulated u-blox. It takes both the keys of generation 9 and the messages of generation 8."""

import struct

from pyubx2 import UBX_CONFIG_DATABASE, calc_checksum

from geofix_host.formats.readers.frames import Frame
from geofix_host.geodesy import words
from geofix_host.simulator import sentences
from geofix_host.simulator.device import Device, gps_time
from geofix_host.simulator.scenario import Instant

_NAV, _ACK, _CFG, _NMEA = 0x01, 0x05, 0x06, 0xF0
_PRT, _MSG, _RATE, _NAV5, _VALSET = 0x00, 0x01, 0x08, 0x24, 0x8A
_PMREQ, _MON_VER = (0x02, 0x41), (0x0A, 0x04)
_NAV_IDS = {0x07: "PVT", 0x03: "STATUS", 0x01: "POSECEF", 0x13: "HPPOSECEF", 0x61: "EOE"}
_NMEA_IDS = {0: "GGA", 1: "GLL", 2: "GSA", 3: "GSV", 4: "RMC", 5: "VTG", 7: "GST", 8: "ZDA"}
_BY_ID = {_NAV: _NAV_IDS, _NMEA: _NMEA_IDS}
_KEYS = {key: name for name, (key, _) in UBX_CONFIG_DATABASE.items()}
_FIX_FLAGS = {0: 0, 1: 0x01, 2: 0x03, 5: 0x43, 4: 0x83}  # by quality
_NO_FIX_ACCURACY_M = 400_000
_MODES = {0: "portable", 2: "stationary", 3: "pedestrian", 4: "automotive", 5: "sea"}
_MODES |= dict.fromkeys((6, 7, 8), "airborne")  # under 1, 2 and 4 g
_NAV5_SETS_THE_MODE = 0x01
_CEILINGS_M = {
    "portable": 12_000,
    "stationary": 9000,
    "pedestrian": 9000,
    "automotive": 6000,
    "sea": 500,
    "airborne": 50_000,
}


def _frame(message_class: int, message_id: int, payload: bytes) -> bytes:
    body = struct.pack("<BBH", message_class, message_id, len(payload)) + payload
    return b"\xb5\x62" + body + calc_checksum(body)


def _accuracy(now: Instant, per_metre: int) -> int:
    return round((now.accuracy_m if now.quality else _NO_FIX_ACCURACY_M) * per_metre)


def _pvt(now: Instant) -> bytes:
    utc = (*now.utc.timetuple()[:6], 7, 25, now.utc.microsecond * 1000) if now.utc else (0,) * 9
    lat, lon, height = words.to_words(now.llh, words.LLH)[0, :3].tolist()
    east, north, up = (round(speed * 1000) for speed in now.velocity)
    has_fix, msl = bool(now.quality), height - round(now.separation_m * 1000)
    payload = struct.pack("<IH6BIi", gps_time(now)[1], *utc)
    payload += bytes([3 * has_fix, _FIX_FLAGS[now.quality], 0, now.satellites * has_fix])
    payload += struct.pack("<4i2I", lon, lat, height, msl, *[_accuracy(now, 1000)] * 2)
    motion = (north, east, -up, round(now.speed_m_s * 1000), round(now.course_deg * 1e5))
    payload += struct.pack("<5i8xH14x", *motion, round(sentences.PDOP * 100))
    return _frame(_NAV, 0x07, payload)


def _status(now: Instant) -> bytes:
    state = (3, 0x0D) if now.quality else (0, 0)
    return _frame(_NAV, 0x03, struct.pack("<IBB10x", gps_time(now)[1], *state))


def _posecef(now: Instant) -> bytes:
    cm = (round(metres * 100) for metres in now.ecef)
    return _frame(_NAV, 0x01, struct.pack("<I3iI", gps_time(now)[1], *cm, _accuracy(now, 100)))


def _hpposecef(now: Instant) -> bytes:
    ecef = words.to_words(now.ecef, words.ECEF)[0].tolist()
    fields = (gps_time(now)[1], *ecef, not now.quality, _accuracy(now, 10_000))
    return _frame(_NAV, 0x13, struct.pack("<4xI3i3bBI", *fields))


def _eoe(now: Instant) -> bytes:
    return _frame(_NAV, 0x61, struct.pack("<I", gps_time(now)[1]))


class Ublox(Device):
    MESSAGES = (
        {"PVT": _pvt, "STATUS": _status, "POSECEF": _posecef, "HPPOSECEF": _hpposecef}
        | sentences.MESSAGES
        | {"EOE": _eoe}
    )
    SHORTEST_PERIOD_MS = 25
    ANTENNA_TEXT = "01,01,02,ANTSTATUS="
    CEILINGS_M = _CEILINGS_M

    def obey(self, command: Frame) -> bytes:
        if command.protocol != "ubx":
            return b""
        kind, payload = (command.data[2], command.data[3]), command.data[6:-2]
        if kind == _MON_VER:
            return _frame(*_MON_VER, b"geofix".ljust(30, b"\0") + b"00190000\0\0")
        if kind == _PMREQ and len(payload) in (8, 16):
            self._stand_by(struct.unpack_from("<I", payload, 4 * (len(payload) == 16))[0] / 1000)
        if kind[0] != _CFG:
            return b""
        return _frame(_ACK, self._configure(kind[1], payload), bytes(kind))

    def _configure(self, message_id: int, payload: bytes) -> bool:
        if message_id == _MSG and len(payload) in (3, 8):
            every = payload[2 if len(payload) == 3 else 3]  # the long form has one for each port
            return self._set_message(_BY_ID.get(payload[0], {}).get(payload[1]), every)
        if message_id == _RATE and len(payload) == 6:
            return self._set_period(int.from_bytes(payload[:2], "little"))
        if message_id == _NAV5 and len(payload) == 36:
            return not payload[0] & _NAV5_SETS_THE_MODE or self._set_mode(_MODES.get(payload[2]))
        if message_id == _PRT and len(payload) == 20:
            self.baud = int.from_bytes(payload[8:12], "little") or self.baud
            return True
        return message_id == _VALSET and len(payload) > 8 and self._set_keys(payload[4:])

    def _set_keys(self, pairs: bytes) -> bool:
        while pairs:
            key = int.from_bytes(pairs[:4], "little")
            end = 4 + (1 << max((key >> 28 & 7) - 2, 0))  # a key holds its value's size
            name, value = _KEYS.get(key, ""), int.from_bytes(pairs[4:end], "little")
            message = name.removesuffix("_UART1").rpartition("_")[2]
            if name == "CFG_UART1_BAUDRATE":
                self.baud = value or self.baud
            elif name.startswith("CFG_MSGOUT") and message in self.MESSAGES:
                self._set_message(message, value)
            elif name == "CFG_NAVSPG_DYNMODEL":
                if not self._set_mode(_MODES.get(value)):
                    return False
            elif name != "CFG_RATE_MEAS" or not self._set_period(value):
                return False
            pairs = pairs[end:]
        return True
