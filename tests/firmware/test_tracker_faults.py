"""A fault in one of the tracker's parts, and a receiver that falls silent."""

import io
import json
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from fake_uart import FakeUart
from geofix_host.formats import tracklog
from support import gga

YARD = {"yard": ("44.068724278", "-121.312757202", 50)}


@pytest.fixture
def rig(machine, ticks, monkeypatch, tmp_path):
    uart, console = FakeUart(b""), io.BytesIO()
    machine.UART.return_value = uart

    class Rig:
        def start(self, is_alone=False, **settings):
            from geofix.tracker import Tracker

            wiring = {"UART": 0, "TX": 0, "RX": 1, "BAUD": 9600, "LOG_FOLDER": str(tmp_path)}
            with monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", SimpleNamespace(buffer=console))
                self.tracker = Tracker(SimpleNamespace(**wiring | settings), is_alone)
            return self.tracker

        def play(self, heard, seconds, **fields):
            for second in seconds:
                clock = f"12{second // 60:02}{second % 60:02}.00"
                uart.waiting += gga(clock=clock, **fields) if second in heard else b""
                for _ in range(20):
                    self.tracker.step()
                    ticks[0] += 50

        def reports(self, kind):
            found = map(json.loads, console.getvalue().splitlines())
            return [report for report in found if report["class"] == kind]

        def logged(self):
            self.tracker.close()
            files = [path.read_bytes() for path in sorted(tmp_path.iterdir())]
            return {r["time_ms"] // 1000 - 43200: r for r in tracklog.parse(files).records}

    return Rig()


@pytest.mark.parametrize(
    ("heard", "flagged"),
    [
        ([*range(5), *range(9, 14)], [0, 9]),
        ([0, 1, 3, 4, 5], [0]),  # one epoch that was damaged is no loss
        ([0, 5, 10, 15, 20, 35, 40], [0, 5, 35]),  # a slow rate is known from the second gap on
    ],
)
def test_the_fix_after_a_silence_is_flagged(rig, heard, flagged):
    rig.start()
    rig.play(heard, range(heard[-1] + 1))
    logged = rig.logged()
    assert list(logged) == heard
    assert [second for second, record in logged.items() if record["follows_loss"]] == flagged


@pytest.mark.parametrize(
    "part",
    [
        "survey.Survey.on_fix",
        "trip.Trip.advance",
        "_serial_line.SerialLine.watch",
        "display.Display._draw",
        "fences.Fences.on_fix",
        "log.LogFile._append",
    ],
)
def test_a_part_without_memory_keeps_no_fix_from_the_others_and_recovers(rig, monkeypatch, part):
    module, kind, method = f"geofix.tracker.{part}".rsplit(".", 2)
    __import__(module)
    kind, hook, is_short = getattr(sys.modules[module], kind), MagicMock(), [True]
    sound = MagicMock(wraps=getattr(kind, method))

    def short(*arguments):
        if is_short:
            raise MemoryError
        return sound(*arguments)

    monkeypatch.setattr(kind, method, short)
    rig.start(SDA=4, SCL=5, FENCES=YARD, on_fix=hook)
    rig.play(range(20), range(10))
    is_short.clear()
    rig.play(range(20), range(10, 20))
    assert (len(rig.reports("TPV")), hook.call_count, list(rig.logged())) == (20, 20, [*range(20)])
    assert ["MemoryError" in report["message"] for report in rig.reports("ERROR")] == [True]
    assert sound.called


def test_fixes_that_a_failing_log_drops_are_a_loss(rig, monkeypatch):
    tracker = rig.start()
    with monkeypatch.context() as patch:
        patch.setattr(tracker.log.file, "_append", MagicMock(side_effect=OSError(5)))
        rig.play(range(99), range(70))
    rig.play(range(99), range(70, 90))
    logged = rig.logged()
    after_a_gap = [second for second in logged if second - 1 not in logged]
    assert len(after_a_gap) == 2
    assert [second for second, record in logged.items() if record["follows_loss"]] == after_a_gap


def test_an_alarm_sounds_though_the_console_has_no_memory(rig):
    alarm = MagicMock()
    rig.start(FENCES=YARD, on_fence=alarm).console.queue = MagicMock(side_effect=MemoryError)
    rig.play(range(9), range(3))
    rig.play(range(9), range(3, 6), where="4405.0,N,12118.0,W")
    alarm.assert_called_once_with("yard", False)


def test_what_is_left_out_is_named_each_minute(rig, monkeypatch):
    monkeypatch.setattr("geofix.tracker.trip.Trip", MagicMock(side_effect=MemoryError))
    tracker = rig.start(True, SDA=4, SCL=5, PAGES=["map", "position"], BUTTON="no such pin")
    rig.play(range(70), range(70))
    messages = [report["message"] for report in rig.reports("ERROR")]
    assert [message[:18] for message in messages[::2]] == ["button: ValueError"] * 2
    assert messages[1::2] == ["no memory for: map page, trip"] * 2
    assert (len(tracker.display.pages), len(rig.reports("TPV"))) == (1, 70)


@pytest.mark.parametrize(
    ("is_alone", "settings", "is_kept"),
    [
        (False, {}, True),  # the user's own loop may read it
        (False, {"PARTS": []}, False),
        (True, {}, False),
        (True, {"PARTS": ["survey", "waypoints", "sky"]}, True),
        (True, {"OUTPUTS": [lambda tracker: None]}, True),
        (True, {"PAGES": [lambda canvas, tracker: None]}, True),
        (True, {"PAGES": [lambda canvas, tracker: None], "PARTS": []}, False),
        (True, {"PAGES": ["survey", "sky"]}, True),
    ],
)
def test_the_trip_and_the_sky_are_kept_if_anything_may_read_them(rig, is_alone, settings, is_kept):
    tracker = rig.start(is_alone, SDA=4, SCL=5, **{"PAGES": ["position"]} | settings)
    parts = tracker.trip, tracker.mean, tracker.waypoints, tracker.sky
    assert [part is not None for part in parts] == [is_kept] * 4
