import pytest
from pyubx2 import SET, UBXMessage, UBXReader

from fake_uart import FakeUart
from geofix.receiver import setup
from support import gga, nmea, ubx

pytestmark = pytest.mark.usefixtures("ticks")


def ublox(understands):
    def answer(data):
        name = UBXReader.parse(data, msgmode=SET).identity
        return gga() + ubx("ACK-ACK" if name in understands else "ACK-NAK", clsID=6, msgID=data[3])

    return FakeUart(answer=answer)


def valset(key, value):
    return UBXMessage.config_set(1, 0, [(key, value)]).serialize()


def test_generations_9_and_10():
    uart = ublox({"CFG-VALSET"})
    assert setup.ublox_enable_ecef(uart)
    assert setup.ublox_set_rate(uart, 5)
    names = ["POSECEF", "STATUS", "HPPOSECEF", "EOE"]
    enabling = [valset(f"CFG_MSGOUT_UBX_NAV_{name}_UART1", 1) for name in names]
    assert uart.written == [*enabling, valset("CFG_RATE_MEAS", 200)]


def test_generations_6_to_8():
    uart = ublox({"CFG-MSG", "CFG-RATE"})
    assert setup.ublox_enable_ecef(uart)
    enabling = [
        UBXMessage("CFG", "CFG-MSG", SET, payload=bytes([1, n, 1])) for n in (1, 3, 0x13, 0x61)
    ]
    assert uart.written[1:] == [message.serialize() for message in enabling]
    assert setup.ublox_set_rate(uart, 4)
    assert (
        uart.written[-1]
        == UBXMessage("CFG", "CFG-RATE", SET, measRate=250, navRate=1, timeRef=1).serialize()
    )


@pytest.mark.parametrize(("flag", "done"), [("3", True), ("2", False)])
def test_mediatek(flag, done):
    uart = FakeUart(answer=lambda data: gga()[:-22] + nmea(f"PMTK001,220,{flag}"))
    assert setup.mediatek_set_rate(uart, 10) is done
    assert uart.written == [b"$PMTK220,100*2F\r\n"]


def test_silence_and_refusal_end_in_time(ticks):
    assert not setup.ublox_enable_ecef(ublox(set()))
    assert not setup.ublox_enable_ecef(FakeUart(gga()))
    assert not setup.ublox_set_rate(FakeUart(), 1)
    assert not setup.mediatek_set_rate(FakeUart(), 1)
    assert ticks[0] == 5 * 1200
    with pytest.raises(ValueError, match="1 to 10"):
        setup.mediatek_set_rate(FakeUart(), 0)


def test_baud_rate():
    def open_uart(rate):
        uart = FakeUart()
        arrivals = iter([b"", gga() if rate == 57600 else b"\xf8\x80" * 40])

        def count():
            uart.waiting += next(arrivals, b"")
            return len(uart.waiting)

        uart.any = count
        return uart

    assert setup.find_baud_rate(open_uart) == 57600
    assert setup.find_baud_rate(open_uart, (9600, 4800)) is None
