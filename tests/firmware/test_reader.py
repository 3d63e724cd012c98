from unittest.mock import MagicMock

import pytest

from fake_uart import FakeUart
from geofix.receiver import Reader, UbloxI2C, setup
from support import gga, nmea, rmc


def drain(reader):
    return [fix.copy() for fix in (reader.poll() for _ in range(50)) if fix]


def test_an_epoch_comes_when_the_line_goes_quiet(ticks):
    ticks[0] = 2**30 - 10  # about to wrap
    reader = Reader(FakeUart(gga() + rmc()))
    assert drain(reader) == []
    ticks[0] += 20
    assert [fix.iso_time() for fix in drain(reader)] == ["2026-12-24T12:00:00.000Z"]
    ticks[0] += 600_000
    assert drain(reader) == []


def test_a_backlog_loses_nothing(ticks):
    reader = Reader(FakeUart(b"".join(gga(clock=f"1200{s:02}.0") for s in range(30))))
    assert [fix.time_ms // 1000 % 60 for fix in drain(reader)] == list(range(29))


def test_it_learns_that_a_receiver_pauses_inside_an_epoch(ticks):
    reader, fixes = Reader(FakeUart()), []
    for second in range(5):
        for data, pause_ms in ((gga(clock=f"12000{second}.0"), 60), (rmc(f"12000{second}.0"), 940)):
            reader.uart.waiting = data
            fixes += drain(reader)
            ticks[0] += pause_ms
            fixes += drain(reader)
    assert [fix.date for fix in fixes] == [None, None, 20261224, 20261224, 20261224]


def test_a_read_that_gives_none(ticks):
    uart = FakeUart(gga())
    uart.readinto = lambda buffer, count: None
    assert drain(Reader(uart)) == []


class Receiver(FakeUart):
    """Pulses as each second of the board's clock starts, and sends `epoch(second)` 150 ms on."""

    def __init__(self, ticks, epoch):
        super().__init__()
        self.ticks, self.epoch, self.sent = ticks, epoch, 0

    def any(self):
        while self.sent * 1000 + 150 <= self.ticks[0]:
            self.waiting += self.epoch(self.sent)
            self.sent += 1
        return super().any()

    def value(self):
        self.ticks[0] += 1
        return int(self.ticks[0] % 1000 < 100)


def dated(second):
    return rmc(f"1200{second:02}.00") + gga(clock=f"1200{second:02}.00")


def test_a_fix_that_lay_in_the_uart_is_known_to_be_old(ticks):
    reader = Reader(Receiver(ticks, dated))
    assert reader.wait(2000).age_ms() < 40
    ticks[0] += 15_000
    assert drain(reader)[0].age_ms() >= 15_000
    ticks[0] += 15_000
    assert reader.wait(2000).clock() == "12:00:31.000"


@pytest.mark.parametrize(
    ("gate", "second"),
    [
        ({}, 1),
        ({"satellites": 9}, 4),
        ({"hdop": 1.2}, 3),
        ({"quality": 5}, 3),
        ({"quality": 4}, 4),
        ({"accuracy_mm": 50}, 5),
        ({"satellites": 30}, None),
    ],
)
def test_gates(ticks, gate, second):
    def improving(n):
        quality, hdop = [0, 1, 2, 5, 4][min(n, 4)], max(30 - 6 * n, 6) / 10
        fix = f"GNGGA,12000{n}.00,4404.1,N,12118.7,W,{quality},{5 + n},{hdop},1.0,M,2.0,M,,"
        return nmea(fix, *[f"GNGST,12000{n}.00,,,,,0.03,0.04,0.1"] * (n > 4))

    fix = Reader(Receiver(ticks, improving)).wait(8000, **gate)
    assert (fix and fix.time_ms // 1000 % 60) == second
    assert fix or ticks[0] == 8000


@pytest.mark.parametrize(("has_pulse", "late_ms"), [(True, 0), (False, 145)])
def test_setting_the_clock(ticks, has_pulse, late_ms):
    settings = []
    rtc = type("RTC", (), {"datetime": lambda _, value: settings.append((value, ticks[0]))})()
    receiver = Receiver(ticks, dated)
    assert Reader(receiver).set_clock(
        pps=receiver if has_pulse else None, utc_offset_min=780, rtc=rtc
    )
    assert settings == [((2026, 12, 25, 4, 1, 0, 1, 0), 1000 + late_ms)]
    assert not Reader(FakeUart()).set_clock(500, rtc=rtc)


@pytest.mark.parametrize(("asleep_ms", "second"), [(0, 1), (7500, 8)])
def test_setting_the_clock_from_a_fix_in_hand(ticks, asleep_ms, second):
    rtc, reader = MagicMock(), Reader(Receiver(ticks, dated))
    fix = reader.wait(1000)
    reader.uart = FakeUart()
    ticks[0] += asleep_ms
    assert reader.set_clock(fix=fix, rtc=rtc)
    rtc.datetime.assert_called_once_with((2026, 12, 24, 3, 12, 0, second, 0))
    assert ticks[0] == 1000 * second + 145


def test_a_fix_with_no_date_does_not_set_the_clock(ticks):
    rtc, reader = MagicMock(), Reader(FakeUart(gga()))
    fix = reader.wait(1000)
    assert fix.valid
    assert not reader.set_clock(500, fix=fix, rtc=rtc)
    assert not rtc.datetime.called


def test_a_ublox_on_i2c(ticks):
    class Bus(FakeUart):
        def readfrom_mem_into(self, address, register, buffer):
            assert address == 0x42
            buffer[:] = (
                self.read(len(buffer)) if register == 0xFF else self.any().to_bytes(2, "big")
            )

        def writeto(self, address, data):
            self.write(data)

    bus = Bus(gga() * 5)
    reader = Reader(UbloxI2C(bus))
    assert reader.wait(100).degrees()[0] == "44.068724278"
    reader.uart.write(bytes(65))
    assert [len(piece) for piece in bus.written] == [32, 31, 2]


def test_a_poll_does_not_chase_bytes_that_trickle_in(ticks):
    class Trickle(FakeUart):
        def readinto(self, buffer, count):
            count = super().readinto(buffer, count)
            reads.append(count)
            self.waiting += b"  "
            return count

    reads = []
    Reader(Trickle(b" " * 300)).poll()
    assert reads == [256, 46]


def test_a_gate_on_a_quality_that_is_not_sent_stays_shut(ticks):
    def without_a_mode(second):
        return nmea(f"GPRMC,1200{second:02}.00,A,4404.1,N,12118.7,W,,,241226,,")

    assert Reader(Receiver(ticks, without_a_mode)).wait(3000).quality is None
    assert Reader(Receiver(ticks, without_a_mode)).wait(3000, quality=1) is None


@pytest.mark.parametrize("maker", ["ublox", "mediatek", "casic"])
def test_a_baud_rate_over_i2c_is_refused_before_anything_is_sent(ticks, maker):
    bus = MagicMock()
    with pytest.raises(ValueError, match="only a UART has a baud rate"):
        getattr(setup, f"{maker}_set_baud")(UbloxI2C(bus), 115200)
    assert bus.mock_calls == []


def test_an_error_on_the_i2c_bus_is_silence(ticks):
    def only_the_count(address, register, buffer):
        if register == 0xFF:
            raise OSError(5)
        buffer[1] = 80

    bus = MagicMock(readfrom_mem_into=only_the_count)
    bus.writeto.side_effect = [None, OSError(5)]
    reader = Reader(UbloxI2C(bus))
    assert (reader.poll(), reader.uart.read(80), reader.uart.write(bytes(40))) == (None, b"", 32)
