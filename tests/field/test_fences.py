"""Fences: their first state, their crossings, and those that a user's code adds."""

import pytest

from geofix_host.deploy.contents import MAIN
from scenes import ONLINE, PICO, RTK_FIXED, faults, go, latitude, place, restart

HOOK = "def on_fence(name, is_inside):\n    print('hook', name, is_inside)\n"
CIRCLE = (*place(0), 100)
CORNERS = [("43.9", "-121.1"), ("43.9", "-120.9"), (place(100)[0], "-121")]


def hooks(field):
    return [line[5:] for line in field.output.splitlines() if line.startswith("hook ")]


@pytest.mark.parametrize("shape", [CIRCLE, CORNERS], ids=["circle", "corners"])
def test_two_fixes_in_a_row_on_the_other_side_are_a_crossing(field, shape):
    field.start(PICO + HOOK + f"FENCES = {{'yard': {shape}}}\n")
    assert field.run("tracker.fences.inside") == {"yard": None}
    go(field, [90, 90, 90, 125, 90, 125])
    (first,) = field.console("FENCE_STATE")
    assert first == {
        "class": "FENCE_STATE", "name": "yard", "inside": True,
        "time": "2026-06-01T12:00:01.000Z",
        "lat": pytest.approx(latitude(90), abs=2e-9), "lon": -121,
    }  # fmt: skip
    assert (hooks(field), field.console("FENCE")) == ([], [])
    go(field, [125])
    assert field.run("tracker.fences.inside") == {"yard": False}
    go(field, [90, 60, 60])
    assert hooks(field) == ["yard False", "yard True"]
    assert field.console("FENCE")[0] == {
        "class": "FENCE", "name": "yard", "inside": False, "time": "2026-06-01T12:00:06.000Z",
        "lat": pytest.approx(latitude(125), abs=2e-9), "lon": -121,
    }  # fmt: skip


def test_a_crossing_shows_for_ten_seconds(field):
    field.start(PICO + f"FENCES = {{'yard': {CIRCLE}}}\n")
    go(field, [90] * 2 + [125] * 10)
    assert field.screen().startswith("Left yard")
    go(field, [125] * 3)
    assert "yard" not in field.screen()


def test_fences_are_added_and_removed_while_running(field):
    field.start(PICO + HOOK + "FENCES = {}\n")
    go(field, [0] * 2)
    field.run(f"tracker.fences.add('round', tracker.fix, 30)\ntracker.fences.add('pen', {CORNERS})")
    go(field, [60] * 3)
    assert field.run("tracker.fences.inside") == {"round": False, "pen": True}
    field.run("tracker.fences.remove('round')")
    go(field, [0] * 3 + [200] * 6)
    assert hooks(field) == ["round False", "pen False"]
    assert field.run("tracker.fences.inside") == {"pen": False}


def test_fences_and_waypoints_from_files_keep_their_names(field, tmp_path):
    (tmp_path / "pegs.csv").write_text("name,lat,lon\nSüd peg,44.1,-121\n", "utf-8")
    (tmp_path / "pens.csv").write_text("name,lat,lon,radius_m\nHen run,44,-121,50\n")
    (tmp_path / "mine.py").write_text(PICO + HOOK + "WAYPOINTS, FENCES = 'pegs.csv', 'pens.csv'\n")
    field.start(tmp_path / "mine.py")
    go(field, [0] * 2 + [200] * 6)
    assert hooks(field) == ["Hen run False"]
    assert field.run("tracker.waypoints.current()[0]") == "Sud peg"


YARD = f"FENCES = {{'yard': {CIRCLE}}}\n"
SOUTH, NORTH = place(-100)[0], place(100)[0]
SQUARE = [(SOUTH, "-121.002"), (SOUTH, "-120.998"), (NORTH, "-120.998"), (NORTH, "-121.002")]


def crossings(field):
    return [line["inside"] for line in field.console("FENCE")]


def go_blind(field, seconds):
    go(field, [0] * seconds, quality=0)


@pytest.mark.parametrize("shape", [CIRCLE, SQUARE], ids=["circle", "corners"])
def test_the_margin_goes_by_the_speed_and_the_kind_of_fix(field, shape):
    field.start(PICO + f"FENCES = {{'yard': {shape}}}\n")
    go(field, [98] * 3 + [120] * 5, speed_m_s=0)
    go(field, [112] * 5, speed_m_s=1.4)
    assert (field.run("tracker.fences.inside"), crossings(field)) == ({"yard": True}, [])
    go(field, [114] * 2, speed_m_s=1.4)
    assert crossings(field) == [False]
    go(field, [100.02, 99.98] * 2, speed_m_s=1.4, quality=RTK_FIXED)
    assert crossings(field) == [False]
    go(field, [99.9], speed_m_s=1.4, quality=RTK_FIXED)
    assert crossings(field) == [False, True]


def test_wild_fixes_cross_no_fence(field):
    field.start(PICO + YARD)
    go(field, [0] * 3 + [100_000] * 3 + [0] * 3, speed_m_s=0)
    assert (field.run("tracker.fences.inside"), crossings(field)) == ({"yard": True}, [])


def test_to_wake_outside_is_a_crossing_with_no_setting(field):
    field.start(PICO + HOOK + YARD)
    go(field, [0] * 8)
    restart(field)
    go(field, [500] * 6)
    assert (crossings(field), hooks(field)) == ([False], ["yard False"])


def test_a_fence_that_is_added_at_each_start_keeps_its_state(field):
    adding = f"FENCES, OUTPUTS = {{}}, [lambda tracker: tracker.fences.add('pen', {CIRCLE})]\n"
    field.start(PICO + adding)
    go(field, [0] * 8)
    restart(field)
    go(field, [500] * 6)
    assert crossings(field) == [False]


@pytest.mark.parametrize("nth_write", range(1, 25))
def test_a_power_cut_neither_loses_a_crossing_nor_tells_it_twice(field, nth_write):
    field.start(ONLINE + HOOK + YARD, MAIN)
    go(field, [90] * 8 + [125])
    field.power_cut_in_write(nth_write, 0)
    go(field, [125] * 15)
    assert (crossings(field), hooks(field)[:1]) == ([False], ["yard False"])
    assert [each.event for each in field.server.reports if each.event] == ["leave"]
    assert [record["event"] for record in field.log() if "event" in record] == ["leave"]


def test_a_fix_comes_back_from_the_state_with_all_that_an_event_stores(field):
    field.start(PICO + YARD)
    go(field, [7] * 3, 1)
    field.run("tracker.fences._last_good.correction_age_ms = 1500")
    field.run("tracker.fences._last_good.accuracy_mm = 21\ntracker.parts['state'].save()")
    restart(field)
    field.sleep(125)
    (lost,) = (record for record in field.log() if "event" in record)
    assert (lost["correction_age_ms"], lost["accuracy_mm"], lost["hdop_x100"]) == (1500, 21, 60)


def told_of_the_fix(field):
    return [line["class"] for line in field.console() if line["class"].startswith("FIX_")]


def test_a_long_and_flickering_loss_of_the_fix_is_one_event(field):
    field.start(ONLINE + YARD)
    go(field, [7] * 5)
    go_blind(field, 50)
    assert told_of_the_fix(field) == []
    go_blind(field, 14)
    assert field.screen().startswith("Fences: no fix")
    for _ in range(3):
        go(field, [7] * 20)
        field.sleep(100)
    assert (told_of_the_fix(field), field.run("tracker.fences.is_lost")) == (["FIX_LOST"], True)
    assert field.console("FIX_LOST")[0]["time"] == "2026-06-01T12:00:04.000Z"
    go(field, [7] * 65)
    assert told_of_the_fix(field) == ["FIX_LOST", "FIX_FOUND"]
    assert [each.event for each in field.server.reports if each.event] == ["lost", "found"]


def test_a_restart_that_never_gets_a_fix_is_one_loss(field):
    field.start(PICO + YARD + "def on_event(e):\n    print('hook', e.kind, e.fix.degrees()[0])\n")
    go(field, [7] * 8)
    restart(field)
    field.sleep(110)
    assert hooks(field) == []
    field.sleep(15)
    assert [float(words[5:]) for words in hooks(field)] == [pytest.approx(latitude(7), abs=2e-9)]
    restart(field)
    field.sleep(130)
    assert (hooks(field), field.run("tracker.fences.is_lost")) == ([], True)


@pytest.mark.parametrize(("fences", "fixes"), [("FENCES = {}\n", 5), (YARD, 0)])
def test_nothing_is_lost_with_no_fence_or_before_the_very_first_fix(field, fences, fixes):
    field.start(PICO + fences)
    go(field, [0] * fixes)
    field.sleep(130)
    assert (told_of_the_fix(field), field.run("tracker.fences.is_lost")) == ([], False)


def test_a_state_that_cannot_be_saved_costs_no_file_and_no_alarm(field):
    field.allow("OSError")
    field.write_file("/geofix_log/00000001.gfx", bytes(4000))
    field.start(PICO + YARD)
    go(field, [90] * 8)
    before = field.files()
    field.run("__import__('os').mkdir('/geofix_state.new')")
    go(field, [125] * 20)
    assert set(before) <= set(field.files())
    assert field.files()["/geofix_state.json"] == before["/geofix_state.json"]
    assert (crossings(field), faults(field)[0][:14]) == ([False], "state: OSError")


def test_a_long_rest_is_seldom_measured_and_the_move_after_it_is_saved(field):
    counting = (
        "import geofix.tracker.fences as _fences\n"
        "def _counted(*places, measure=_fences.distance_mm):\n"
        "    print('hook measured')\n"
        "    return measure(*places)\n"
        "_fences.distance_mm = _counted\n"
    )
    field.start(PICO + f"FENCES = {{'farm': {(*place(0), 5000)}}}\n" + counting)
    go(field, [0] * 8)
    go(field, [0] * 700)
    assert 0 < len(hooks(field)) <= 12
    saved = field.files()["/geofix_state.json"]
    go(field, [300] * 15)
    assert field.files()["/geofix_state.json"] != saved
