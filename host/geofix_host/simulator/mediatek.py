"""A simulated MediaTek receiver."""

from geofix_host.formats.readers.frames import Frame
from geofix_host.simulator.device import Device
from geofix_host.simulator.sentences import sentence

_UNSUPPORTED, _FAILED, _DONE = 1, 2, 3
_FIELDS_OF_314 = {0: "GLL", 1: "RMC", 2: "VTG", 3: "GGA", 4: "GSA", 5: "GSV", 17: "ZDA"}
_MODES = {0: "portable", 1: "pedestrian", 2: "aviation", 3: "airborne", 4: "stationary"}


class Mediatek(Device):
    CEILINGS_M = dict.fromkeys(_MODES.values(), 10_000) | {"airborne": 80_000}

    def obey(self, command: Frame) -> bytes:
        if not command.data.startswith(b"$PMTK"):
            return b""
        number, *fields = command.data[5:-3].decode("ascii", "replace").split(",")
        values = [int(field) for field in fields if field.isdecimal()]
        outcome = _DONE
        if number == "605":
            return sentence("PMTK705,AXN_5.1.7_3333_19020118,0027,geofix,1.0")
        if number == "251" and values:
            self.baud = values[0] or 9600
            return b""
        if number in ("220", "300") and values:
            outcome = _DONE if self._set_period(values[0]) else _FAILED
        elif number == "314" and len(values) >= len(_FIELDS_OF_314) - 1:
            self.every = {name: values[at] for at, name in _FIELDS_OF_314.items() if values[at:]}
        elif number == "886" and values:
            outcome = _DONE if self._set_mode(_MODES.get(values[0])) else _FAILED
        elif number == "161":
            self._stand_by(0)
        elif number != "000":
            outcome = _UNSUPPORTED
        return sentence(f"PMTK001,{number},{outcome}")
