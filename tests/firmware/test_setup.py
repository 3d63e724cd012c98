import time

import pytest
from pyubx2 import SET, UBXMessage, UBXReader

from fake_uart import FakeUart
from field_cases import RTCM_1005
from geofix.receiver import Reader, setup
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


def test_fixes_and_handlers_go_on_while_an_answer_is_awaited():
    epochs = b"".join(gga(clock=f"12000{second}.00") for second in range(5))
    uart = FakeUart(answer=lambda data: epochs + nmea("PMTK001,314,3", "PMTK001,605,2"))
    reader, heard = Reader(uart), []
    reader.on_sentence("PMTK001", heard.append)
    assert setup.ask_sentence(reader, "PMTK605", "PMTK001,605") == ["PMTK001", "605", "2"]
    assert [reader.poll().time_ms // 1000 % 60 for _ in range(4)] == [0, 1, 2, 3]
    reader.feed(nmea("PMTK001,1,1"))
    assert len(heard) == 3


def test_polling_a_ublox():
    version = UBXMessage("MON", "MON-VER", 0, payload=b"ROM 3.01".ljust(220, b"\0"))
    uart = FakeUart(answer=lambda data: version.serialize())
    assert setup.ask_ubx(uart, 0x0A, 0x04) == version.payload
    assert uart.written == [UBXMessage("MON", "MON-VER", 2).serialize()]


def test_ublox_commands_against_pyubx2():
    uart = ublox({"CFG-VALSET"})
    assert setup.ublox_set_sentences(uart, "RMC GGA")
    names = ["GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "GST", "ZDA"]
    wanted = [(f"CFG_MSGOUT_NMEA_ID_{name}_UART1", int(name in "RMC GGA")) for name in names]
    assert uart.written == [valset(*each) for each in wanted]
    uart = FakeUart()
    uart.init = lambda rate, rxbuf, txbuf: None
    assert not setup.ublox_set_baud(uart, 115200)
    assert setup.ublox_standby(uart)
    by_key = valset("CFG_UART1_BAUDRATE", 115200)
    assert uart.written[0].startswith(by_key)
    port = UBXReader.parse(uart.written[0][len(by_key) :], msgmode=SET)
    assert (port.portID, port.baudRate, port.charLen, port.outNMEA) == (1, 115200, 3, 1)
    request = UBXReader.parse(uart.written[1], msgmode=SET)
    assert (request.identity, request.duration, request.backup, request.uartrx) == (
        "RXM-PMREQ",
        0,
        1,
        1,
    )
    with pytest.raises(ValueError, match="no GSX"):
        setup.ublox_set_sentences(uart, ["GSX"])


def test_only_whole_checked_corrections_are_passed_on():
    uart = FakeUart()
    relay = setup.rtcm_relay(uart)
    for piece in (b"ICY 200 OK\r\n" + RTCM_1005[:9], RTCM_1005[9:], RTCM_1005[:-1] + b"?"):
        relay.feed(piece)
    assert ([bytes(each) for each in uart.written], relay.good, relay.bad) == ([RTCM_1005], 1, 1)


def test_a_uart_that_takes_nothing_is_an_error_and_not_a_hang(ticks):
    uart = FakeUart()
    uart.init, uart.write = None, lambda data: time.sleep_ms(1)
    with pytest.raises(OSError, match="takes no bytes"):
        setup.rtcm_relay(uart).feed(RTCM_1005)
