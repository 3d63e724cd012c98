"""The commands that set the receiver's mode."""

import pytest
from pyubx2 import SET, UBXMessage

from fake_uart import FakeUart
from geofix.receiver import setup
from support import nmea, ubx


def old_ublox(data):
    """It knows no keys."""
    is_nav5 = data.startswith(b"\xb5\x62\x06\x24")
    return ubx("ACK-ACK" if is_nav5 else "ACK-NAK", clsID=6, msgID=data[3])


@pytest.mark.usefixtures("ticks")
@pytest.mark.parametrize(
    ("mode", "model", "mediatek"),
    [
        ("portable", 0, 0),
        ("stationary", 2, 4),
        ("pedestrian", 3, 1),
        ("automotive", 4, 0),
        ("sea", 5, 0),
        ("airborne", 6, 3),
    ],
)
def test_the_commands(mode, model, mediatek):
    uart = FakeUart(answer=old_ublox)
    assert setup.ublox_set_mode(uart, mode)
    assert uart.written == [
        UBXMessage.config_set(1, 0, [("CFG_NAVSPG_DYNMODEL", model)]).serialize(),
        UBXMessage("CFG", "CFG-NAV5", SET, dyn=1, dynModel=model).serialize(),
    ]
    uart = FakeUart(answer=lambda data: nmea("PMTK001,886,3"))
    assert setup.mediatek_set_mode(uart, mode)
    assert uart.written == [nmea(f"PMTK886,{mediatek}")]


@pytest.mark.usefixtures("ticks")
def test_a_mode_that_is_refused_or_unknown():
    assert not setup.ublox_set_mode(FakeUart(), "sea")
    assert not setup.mediatek_set_mode(FakeUart(answer=lambda _: nmea("PMTK001,886,1")), "sea")
    with pytest.raises(ValueError, match="no mode balloon: choose from portable"):
        setup.ublox_set_mode(FakeUart(), "balloon")
