"""Which parts are loaded, and how the others fare when one of them has no memory.

tests/target/test_memory.py has what fits each board's heap.
"""

import pytest

from geofix_host.deploy.contents import MAIN
from geofix_host.field.bench import OWN_LOOP
from scenes import HERE, PICO, faults, go, place, seconds_of

YARD = f"FENCES = {{'yard': {(*place(0), 50)}}}\n"
SHORTAGE = """
import builtins, geofix.local, machine, select
is_short, calls, fixes = False, [], []
def _fail_while_short(owner, name):
    sound = getattr(owner, name)
    def call(*given, **named):
        if is_short:
            raise MemoryError
        calls.append(name)
        return sound(*given, **named)
    setattr(owner, name, call)
_fail_while_short({})
on_fix = lambda fix: fixes.append(fix.valid)
"""
TELL_WHAT_IS_KEPT = """
from geofix.tracker import Tracker
_init = Tracker.__init__
def _init_and_tell(tracker, *given, **named):
    _init(tracker, *given, **named)
    for name in ("trip", "mean", "waypoints", "sky"):
        if getattr(tracker, name) is not None:
            print(name)
Tracker.__init__ = _init_and_tell
"""
ALL = "trip mean waypoints sky"


def be_short(field, is_short):
    field.run(f"geofix_board.is_short = {is_short}\ngeofix_board.calls.clear()")


@pytest.mark.parametrize(
    ("needed", "parts"),
    [
        pytest.param("geofix.local.Mean, 'add'", 1, id="survey"),
        pytest.param("geofix.local, 'distance_mm'", 1, id="plausibility"),
        pytest.param("geofix.local.Fence, 'contains'", 1, id="fences"),
        pytest.param("machine.I2C, 'writeto'", 1, id="display"),
        pytest.param("builtins, 'open'", 2, id="log and state"),
    ],
)
def test_a_part_without_memory_keeps_no_fix_from_the_others_and_recovers(field, needed, parts):
    field.allow("MemoryError")
    field.start(PICO + YARD + "LOG_EVERY_S = 0\n" + SHORTAGE.format(needed))
    be_short(field, True)
    go(field, [0] * 40)
    be_short(field, False)
    go(field, [0] * 10)
    assert field.run("len(geofix_board.fixes), bool(geofix_board.calls)") == (50, True)
    field.stop()
    assert (len(field.console("TPV")), seconds_of(field.log())) == (50, [*range(50)])
    assert ["MemoryError" in fault for fault in faults(field)] == [True] * parts


def test_the_search_for_the_baud_rate_goes_on_once_there_is_memory(field):
    field.allow("MemoryError")
    field.start(PICO + "BAUD = None\n" + SHORTAGE.format("machine.UART, '__init__'"))
    be_short(field, True)
    field.receiver.play(HERE, baud=38_400)
    field.sleep(10)
    assert (field.console("TPV"), len(faults(field))) == ([], 1)
    be_short(field, False)
    field.wait_for('"lat"', 15)


def test_an_alarm_sounds_though_the_console_has_no_memory(field):
    field.allow("MemoryError")
    alarm = "alarms = []\non_fence = lambda *told: alarms.append(told)\n"
    field.start(PICO + YARD + alarm + SHORTAGE.format("select.poll, 'ipoll'"))
    go(field, [40] * 3)
    be_short(field, True)
    go(field, [75] * 3)
    assert (len(field.console("TPV")), field.run("geofix_board.alarms")) == (3, [("yard", False)])


def test_a_page_is_left_out_with_the_part_that_it_needs_and_both_are_named_each_minute(field):
    field.allow("no memory for")
    shortage = SHORTAGE.format("geofix.local.Mean, '__init__'") + "is_short = True\n"
    field.start(PICO + shortage + "PAGES = ['survey', 'position']\n", MAIN)
    go(field, [0] * 70)
    assert faults(field) == ["no memory for: survey, survey page"] * 2
    assert ("HAE 1108.750" in field.screen(), len(field.console("TPV"))) == (True, 70)


@pytest.mark.parametrize(
    ("main", "settings", "kept"),
    [
        (OWN_LOOP, "", ALL),
        (OWN_LOOP, "PARTS = []", ""),
        (OWN_LOOP, "PARTS = ['trip']", "trip"),
        (MAIN, "", ""),
        (MAIN, "PARTS = ['trip', 'survey', 'waypoints', 'sky']", ALL),
        (MAIN, "OUTPUTS = [lambda tracker: None]", ALL),
        (MAIN, "PAGES = [lambda canvas, tracker: None]", ALL),
        (MAIN, "PAGES, PARTS = [lambda canvas, tracker: None], []", ""),
        (MAIN, "PAGES = ['survey', 'sky']", ALL),
        (MAIN, "PAGES = ['speed']", "trip"),
    ],
    ids=lambda value: {OWN_LOOP: "own loop", MAIN: "alone"}.get(value),
)
def test_the_parts_that_anything_may_read_are_kept(field, main, settings, kept):
    field.start(
        f"{PICO}CONSOLE, PAGES = None, ['position']\n{settings}\n", TELL_WHAT_IS_KEPT + main
    )
    assert field.output.split() == kept.split()
