"""The rules of PulseClock, on a made-up clock. tests/target/test_drone.py has real interrupts."""

import datetime
import time
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from geofix.receiver import PulseClock

NOON = datetime.datetime(2026, 6, 1, 12)
WRAP_S = 2**30 / 1e6


class World:
    """A receiver and a board. Times are true seconds since `start`."""

    IRQ_RISING = 8

    def __init__(self, monkeypatch, start=NOON, drift_ppm=0, uptime_s=5, **choices):
        self.start, self.drift_ppm, self.uptime_s, self.now = start, drift_ppm, uptime_s, 0
        monkeypatch.setattr(time, "ticks_us", lambda: self.ticks(self.now), raising=False)
        monkeypatch.setattr(time, "ticks_ms", lambda: self.ticks(self.now, 1e3), raising=False)
        self.clock = PulseClock(self, **choices)

    def irq(self, handler, trigger, hard):
        self.handler = handler

    def ticks(self, seconds, per_second=1e6):
        return int((self.uptime_s + seconds * (1 + self.drift_ppm / 1e6)) * per_second) % 2**30

    def fix(self, seconds, age_ms=5, **fields):
        utc = self.start + datetime.timedelta(seconds=seconds)
        time_ms = (utc - datetime.datetime(*utc.timetuple()[:3])) // datetime.timedelta(0, 0, 1000)
        usual = {"valid": True, "quality": 1, "date": int(f"{utc:%Y%m%d}"), "time_ms": time_ms}
        return SimpleNamespace(age_ms=lambda: age_ms, **usual | fields)

    def run(self, first, last, edges=None, rate_hz=1, delay_s=0.08, ahead_s=0, **fields):
        """By default each second has a pulse. A fix is read `delay_s` after its instant."""
        events = [(at, None) for at in (range(first, last) if edges is None else edges)]
        for epoch in range(first * rate_hz, last * rate_hz):
            at = epoch / rate_hz
            events.append((at + delay_s, self.fix(at + ahead_s, **fields)))
        for self.now, fix in sorted(events, key=lambda event: event[0]):
            self.clock.update(fix) if fix else self.handler(self)

    def error_us(self, seconds):
        self.now = max(self.now, seconds)
        text = self.clock.iso_time(self.ticks(seconds))
        told = text and datetime.datetime.fromisoformat(text.removesuffix("Z"))
        return told and round(((told - self.start).total_seconds() - seconds) * 1e6)


@pytest.fixture
def world(monkeypatch, ticks):
    return lambda **choices: World(monkeypatch, **choices)


def within(microseconds):
    return pytest.approx(0, abs=microseconds)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    start=st.sampled_from([NOON, datetime.datetime(2028, 2, 28, 23, 59, 50)]),
    drift_ppm=st.floats(-200, 200),
    uptime_s=st.floats(WRAP_S - 25, WRAP_S),
    rate_hz=st.sampled_from([1, 5, 10]),
    delay_s=st.floats(0.01, 0.85),
    missed=st.sets(st.integers(7, 19), max_size=6),
    strays=st.sets(st.tuples(st.integers(7, 19), st.floats(0.001, 0.999)), max_size=2),
    asked_s=st.floats(0, 25),
)
def test_any_ticks_become_utc(
    world, start, drift_ppm, uptime_s, rate_hz, delay_s, missed, strays, asked_s
):
    rig = world(start=start, drift_ppm=drift_ppm, uptime_s=uptime_s)
    rig.run(0, 20, [*set(range(20)) - missed, *map(sum, strays)], rate_hz, delay_s)
    assert rig.error_us(asked_s) == within(12)
    assert rig.clock.drift_ppb == pytest.approx(1000 * drift_ppm, abs=600)


def test_it_is_unknown_until_three_pulses_and_two_fixes_agree(world):
    rig = world()
    rig.run(0, 4)  # the first pulse came before the first fix
    assert rig.clock.utc(rig.ticks(3.5)) is None
    rig.run(4, 5)
    assert rig.clock.utc(rig.ticks(4.25)) == (20260601, 43_204_250_000)


@pytest.mark.parametrize(
    "trouble",
    [
        {"edges": []},
        {"edges": [n / 50 for n in range(500)]},  # hum on a loose wire
        {"edges": [n * 1.01 for n in range(10)]},
        {"valid": False},
        {"quality": 6},
        {"date": None},
        {"time_ms": None},
        {"age_ms": None},
        {"delay_s": 1.3, "age_ms": 1250},  # it lay in the UART, so two seconds would fit
    ],
)
def test_what_cannot_tell_the_time(world, trouble):
    rig = world()
    rig.run(0, 10, **trouble)
    assert rig.error_us(9.5) is None


def test_a_fix_that_is_read_after_the_next_pulse(world):
    rig = world()
    rig.run(0, 8, rate_hz=10, delay_s=0.7, age_ms=620)
    assert rig.error_us(7.5) == within(1)


def test_it_runs_on_through_an_outage_and_ignores_pulses_without_a_fix(world):
    rig = world(drift_ppm=30)
    rig.run(0, 10)
    rig.run(10, 69, edges=[n + 0.3 for n in range(10, 69)], valid=False)
    assert rig.error_us(68.5) == within(30)
    assert rig.error_us(69.5) is None
    rig.run(70, 75)
    assert rig.error_us(74.5) == within(1)
    assert rig.error_us(5) is None  # further back than it holds


@pytest.mark.parametrize("is_updated", [False, True])
def test_old_pulses_do_not_come_round_with_the_ticks(world, is_updated):
    rig = world()
    rig.run(0, 10, edges=[*range(10), 10, 11])
    rig.run(1085, 1085 + 3 * is_updated, edges=[])
    assert rig.error_us(9.5 + WRAP_S) is None


def test_pulses_that_move_are_numbered_afresh(world):
    rig = world()
    rig.run(0, 10, edges=[n + 0.6 for n in range(10)])
    rig.run(10, 13, date=None)
    assert rig.error_us(12.5) is None
    rig.run(13, 15)
    assert rig.error_us(14.5) == within(1)


def test_a_late_interrupt_is_passed_over(world):
    rig = world()
    rig.run(0, 10, edges=[*range(9), 9.0004])
    assert rig.error_us(9.5) == within(1)


def test_one_wrong_time_is_never_passed_on(world):
    rig = world()
    rig.run(0, 10)
    rig.run(10, 11, ahead_s=3600)
    assert rig.error_us(10.5) is None
    rig.run(11, 13)
    assert rig.error_us(12.5) == within(1)


def test_a_leap_second(world):
    rig = world(start=datetime.datetime(2016, 12, 31, 23, 59, 50))
    rig.run(0, 10, rate_hz=10)
    assert rig.error_us(9.99) == within(1)
    rig.run(10, 11, date=20161231, time_ms=86_400_000)
    assert rig.error_us(10.5) is None
    rig.run(11, 12, rate_hz=10, ahead_s=-1)
    assert rig.clock.iso_time(rig.ticks(11.5)) == "2017-01-01T00:00:00.500000Z"
    assert rig.error_us(9.5) is None  # which the new count would put a second early


def test_a_new_year_without_a_leap_second(world):
    rig = world(start=datetime.datetime(2026, 12, 31, 23, 59, 50))
    rig.run(0, 11)
    assert [rig.error_us(9.5), rig.error_us(10.5)] == [within(1)] * 2


def test_a_hold_that_the_ticks_cannot_span_is_refused(world):
    with pytest.raises(ValueError, match="from 2 to 250"):
        world(hold_s=600)
