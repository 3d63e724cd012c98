"""What a Reader must not believe, where that depends on when the bytes come."""

from unittest.mock import MagicMock

import pytest

from fake_uart import FakeUart
from geofix.local import Origin
from geofix.receiver import Reader
from support import CASE_FILES, gga, nmea, rmc, ubx

HOUR_MS = 3_600_000


def heard(reader, ticks, bursts, period_ms=1000):
    fixes = []
    for burst in bursts:
        reader.uart.waiting = burst
        for pause_ms in (period_ms // 2, period_ms // 2):
            fixes += [fix.copy() for fix in (reader.poll() for _ in range(9)) if fix]
            ticks[0] += pause_ms
    return fixes


def test_the_first_fix_is_a_whole_one(ticks, captures):
    tail, *whole = (captures / "ublox-m8n-bn880-us.nmea").read_bytes().split(b"$GNRMC")[:3]
    fixes = heard(Reader(FakeUart()), ticks, [tail, *(b"$GNRMC" + each for each in whole)])
    assert [fix.clock() for fix in fixes] == ["17:19:26.000", "17:19:27.000"]
    assert Origin(fixes[0])


@pytest.mark.parametrize("period_ms", [200, 1000])
def test_each_epoch_comes_once_with_19_leap_seconds(ticks, period_ms):
    bursts = []
    for after_ms in range(0, 8 * period_ms, period_ms):
        clock = f"1200{after_ms / 1000:05.2f}"
        binary = ubx("NAV-POSLLH", after_ms + 1000, lat=44.5, lon=-121.25, hAcc=900)
        binary += ubx("NAV-STATUS", after_ms + 1000, gpsFix=3, gpsFixOk=1)
        bursts.append(rmc(clock) + gga(clock=clock) + binary)
    reader = Reader(FakeUart())
    heard(reader, ticks, bursts[:1], period_ms)  # which cannot show the number by itself
    fixes = heard(reader, ticks, bursts[1:], period_ms)
    assert [fix.time_ms % 60_000 for fix in fixes] == list(
        range(period_ms, 8 * period_ms, period_ms)
    )


def test_no_clock_is_set_from_an_unsure_time(ticks):
    reader, rtc = (
        Reader(FakeUart((CASE_FILES / "pvt-time-not-resolved.ubx").read_bytes()[:100])),
        MagicMock(),
    )
    assert not reader.set_clock(rtc=rtc)
    assert (reader.good, rtc.datetime.called) == (1, False)


def test_an_old_fix_never_seems_young(ticks):
    reader = Reader(FakeUart())
    (fix,) = heard(reader, ticks, [gga()])
    assert fix.age_ms() == 1000
    ages = []
    for _ in range(700):
        ticks[0] += HOUR_MS
        ages.append(fix.age_ms())
    assert ages == [hours * HOUR_MS + 1000 for hours in range(1, 150)] + [None] * 551


def test_another_datum_is_named(ticks):
    reader = Reader(FakeUart())
    (fix,) = heard(reader, ticks, [(CASE_FILES / "dtm-other-datum.nmea").read_bytes()])
    assert (fix.valid, reader.epoch.datum) == (False, "999")


def test_a_series_over_two_signals_counts_each_satellite_once(ticks):
    series = nmea(
        "GPGSV,2,1,07,02,40,100,41,05,55,200,43,09,21,300,35,14,63,045,44,1",
        "GPGSV,2,2,07,05,55,200,40,09,21,300,33,27,07,330,20,8",
    )
    (fix,) = heard(Reader(FakeUart()), ticks, [gga() + series])
    assert fix.in_view() == 5


def test_a_fix_is_not_young_after_299_hours_in_which_only_the_reader_was_asked(ticks):
    reader = Reader(FakeUart())
    (fix,) = heard(reader, ticks, [gga()])
    for _ in range(299):
        ticks[0] += HOUR_MS
        assert reader.poll() is None
    assert fix.age_ms() is None
    (fresh,) = heard(reader, ticks, [gga(clock="230000.00")])
    assert fresh.age_ms() < 2000
