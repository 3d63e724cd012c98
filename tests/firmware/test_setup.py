import time
from unittest.mock import MagicMock

import pytest
from pyubx2 import GET, SET, UBXMessage, UBXReader

from fake_uart import FakeUart
from field_cases import RTCM_1005
from geofix.receiver import Reader, UbloxI2C, setup
from geofix_host.simulator.playback import Playback
from messages import casic
from simulated_uart import SimulatedUart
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
    uart = FakeUart(answer=lambda data: gga()[:-22] + nmea(f"PMTK001,{data[5:8].decode()},{flag}"))
    assert setup.mediatek_set_rate(uart, 5) is done
    as_adafruit_sends = [b"$PMTK220,200*2C\r\n", b"$PMTK300,200,0,0,0,0*2F\r\n"]
    assert uart.written == as_adafruit_sends[: 1 + done]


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
    assert uart.written[1] == valset("CFG_UART1_BAUDRATE", 115200)
    request = UBXReader.parse(uart.written[2], msgmode=SET)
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


@pytest.fixture
def wired(ticks):
    """A Reader of a simulated receiver, which by default is on a walk, and that receiver."""

    def wire(maker, baud=9600, source=None, **choices):
        playback = Playback(source, maker, baud=baud, **choices)
        return Reader(SimulatedUart(ticks, playback)), playback.device

    return wire


def fresh_fixes(reader, count):
    """After those that came during the set-up."""
    while reader.poll():
        pass
    reader.wait(3000)
    return [reader.wait(3000).copy() for _ in range(count)]


@pytest.mark.parametrize("maker", ["ublox", "mediatek", "casic"])
def test_a_rate_that_the_line_cannot_carry_is_refused(wired, maker):
    reader, device = wired(maker)
    set_rate = getattr(setup, f"{maker}_set_rate")
    assert 3840 < 10 * len(Playback(None, maker).next_epoch()) < 5760  # bytes a second
    with pytest.raises(
        ValueError, match="10 fixes a second need 57600 baud, and the UART has 9600"
    ):
        set_rate(reader, 10)
    assert (reader.uart.written, device.period_ms) == ([], 1000)
    assert getattr(setup, f"{maker}_set_baud")(reader, 57600)
    assert set_rate(reader, 10)
    last = fresh_fixes(reader, 50)[-1]
    assert round(reader.uart.playback.due_s * 1000) - last.time_ms % 3_600_000 <= 200  # not behind


@pytest.mark.parametrize("maker", ["ublox", "mediatek", "casic"])
def test_fewer_sentences_make_room_for_a_rate(wired, maker):
    reader, device = wired(maker)
    assert getattr(setup, f"{maker}_set_sentences")(reader, "RMC")
    assert getattr(setup, f"{maker}_set_rate")(reader, 10)
    assert device.period_ms == 100


@pytest.mark.parametrize("phase", range(5))
def test_satellites_in_every_fifth_epoch_count_as_a_fifth(wired, phase):
    reader, device = wired("mediatek", messages="RMC GSV")
    device.every["GSV"] = 5
    for _ in range(phase):
        reader.wait(2000)
    assert setup.mediatek_set_rate(reader, 5)


def test_a_receiver_that_is_behind_can_be_slowed_down(wired):
    reader, device = wired("ublox", rate_hz=10)
    assert setup.ublox_set_rate(reader, 1)
    assert device.period_ms == 1000


@pytest.mark.parametrize(("rate_hz", "places"), [(5, 10), (10, 5)])
def test_a_mediatek_works_out_new_positions_at_its_new_rate(wired, rate_hz, places):
    reader, _ = wired("mediatek", 115200)
    assert setup.mediatek_set_rate(reader, rate_hz)
    assert places <= len({fix.degrees() for fix in fresh_fixes(reader, 10)}) <= places + 1


def test_a_mediatek_that_knows_only_one_command_for_its_rate():
    uart = FakeUart(
        answer=lambda data: nmea("PMTK001,220,3" if b"220" in data else "PMTK001,300,1")
    )
    assert setup.mediatek_set_rate(uart, 10)


@pytest.mark.parametrize("maker", ["ublox", "ublox6"])
def test_one_call_gives_a_velocity_and_the_time(wired, maker):
    reader, _ = wired(maker, messages=[])
    assert setup.ublox_enable_velocity(reader)
    (fix,) = fresh_fixes(reader, 1)
    # The walk sets out north at 1.5 m/s, up a slope of 1 in 40, and turns 1/80 radian a second.
    east_mm_s = 1500 * (fix.time_ms % 60_000 / 1000) / 80
    assert fix.velocity_mm_s == pytest.approx((east_mm_s, 1500, 37.5), abs=7)
    assert fix.iso_time().startswith("2026-06-01T12:00:0")


def test_the_commands_for_a_velocity():
    uart = ublox({"CFG-VALSET"})
    assert setup.ublox_enable_velocity(uart)
    assert uart.written == [valset(f"CFG_MSGOUT_UBX_NAV_{n}_UART1", 1) for n in ("PVT", "EOE")]
    uart = ublox({"CFG-MSG"})  # generations 7 and 8
    assert setup.ublox_enable_velocity(uart)
    assert uart.written[1] == UBXMessage("CFG", "CFG-MSG", SET, payload=b"\1\7\1").serialize()
    assert not setup.ublox_enable_velocity(ublox(set()))


def test_a_new_baud_rate_leaves_the_rest_of_a_base_stations_port():
    def port(mode, baud):
        protocols = {"inUBX": 1, "outUBX": 1, "outNMEA": 0, "outRTCM3": 1}
        return UBXMessage("CFG", "CFG-PRT", mode, portID=1, charLen=3, baudRate=baud, **protocols)

    poll = UBXMessage("CFG", "CFG-PRT", 2, portID=1).serialize()
    uart = FakeUart(answer=lambda data: port(GET, 9600).serialize() if data == poll else b"")
    uart.init = lambda rate, rxbuf, txbuf: None
    setup.ublox_set_baud(uart, 115200)
    by_key = valset("CFG_UART1_BAUDRATE", 115200)
    assert uart.written == [poll, by_key + port(SET, 115200).serialize()]


@pytest.mark.parametrize("maker", ["ublox", "ublox6"])
def test_a_ublox_is_found_again_when_standby_has_undone_its_baud_rate(wired, maker):
    reader, device = wired(maker)
    assert setup.ublox_set_baud(reader, 115200)
    assert setup.ublox_standby(reader)
    assert setup.ublox_wake(reader)
    assert (device.baud, reader.uart.baud) == (9600, 9600)


@pytest.mark.parametrize("maker", ["ublox", "casic"])
def test_a_standby_with_a_duration_ends_by_itself(wired, ticks, maker):
    reader, _ = wired(maker)
    assert getattr(setup, f"{maker}_standby")(reader, seconds=10)
    assert reader.wait(20_000, max_age_ms=900)
    assert 9000 < ticks[0] < 12_000
    for seconds in (0, 2.5, 10**7):
        with pytest.raises(ValueError, match="a standby lasts from 2 to"):
            getattr(setup, f"{maker}_standby")(reader, seconds=seconds)


def test_a_standby_that_nothing_could_end_is_refused(wired):
    bus, (casic_reader, _) = MagicMock(), wired("casic")
    for standby, link in (
        (setup.ublox_standby, UbloxI2C(bus)),
        (setup.casic_standby, casic_reader),
    ):
        with pytest.raises(ValueError, match="only its own timer wakes this receiver"):
            standby(link)
    assert (bus.mock_calls, casic_reader.uart.written) == ([], [])


def test_a_sleeping_casic_is_only_waited_for(wired):
    reader, _ = wired("casic")
    assert setup.casic_standby(reader, 8)
    assert not setup.casic_wake(reader)
    assert setup.casic_wake(reader, 8000)


def test_a_ublox_on_i2c_is_given_its_time_and_then_only_waited_for():
    bus = MagicMock()
    assert setup.ublox_standby(UbloxI2C(bus), seconds=600)
    assert not setup.ublox_wake(UbloxI2C(bus))
    (request,) = (call.args[1] for call in bus.writeto.mock_calls)
    assert UBXReader.parse(request, msgmode=SET).duration == 600_000


@pytest.mark.parametrize(
    ("maker", "zda", "timeutc"), [("casic", 8, b"\x01\x10"), ("casic6", 6, b"\x11\x05")]
)
def test_both_of_a_casics_firmwares(wired, maker, zda, timeutc):
    reader, device = wired(maker)
    assert setup.casic_set_sentences(reader, "GGA ZDA")
    assert reader.uart.written[-1] == casic(1, bytes([0x4E, zda, 1, 0]), message_class=6)
    assert {name for name, every in device.every.items() if every} == {"GGA", "ZDA"}
    assert setup.casic_enable_binary(reader)
    assert reader.uart.written[-1] == casic(1, timeutc + b"\x01\x00", message_class=6)
    fix = reader.wait(3000, accuracy_mm=10_000)  # which GGA does not state
    assert (fix.north_mm_s, fix.speed_mm_s) == pytest.approx((1500, 1500), abs=20)
    assert setup.casic_set_mode(reader, "airborne")
    assert b"$PCAS11,5*18\r\n" in reader.uart.written  # as balloon trackers send it
    assert device.mode == "airborne"


def test_a_mode_for_a_casic_that_is_not_there(wired):
    assert not setup.casic_set_mode(wired("mediatek")[0], "airborne")


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("ublox_set_rate", [5]),
        ("ublox_set_baud", [38400]),
        ("ublox_standby", []),
        ("ublox_wake", []),
        ("mediatek_set_rate", [5]),
        ("mediatek_set_baud", [38400]),
        ("casic_set_rate", [5]),
        ("casic_set_baud", [38400]),
        ("casic_set_mode", ["sea"]),
        ("casic_standby", [60]),
    ],
)
def test_a_command_goes_whole_to_a_uart_that_is_nearly_full(name, arguments):
    roomy, full, room = FakeUart(), FakeUart(), iter([3, 0] * 1000)
    roomy.init = full.init = lambda rate, rxbuf, txbuf: None
    full.write = lambda data: FakeUart.write(full, data[: next(room)]) or None
    for uart in (roomy, full):
        getattr(setup, name)(uart, *arguments)
    assert b"".join(full.written) == b"".join(roomy.written) != b""
