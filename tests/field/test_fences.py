"""Fences: their first state, their crossings, and those that a user's code adds."""

import pytest

from scenes import PICO, go, latitude, place

HOOK = "def on_fence(name, is_inside):\n    print('hook', name, is_inside)\n"
CIRCLE = (*place(0), 100)
CORNERS = [("43.9", "-121.1"), ("43.9", "-120.9"), (place(100)[0], "-121")]


def hooks(field):
    return [line[5:] for line in field.output.splitlines() if line.startswith("hook ")]


@pytest.mark.parametrize("shape", [CIRCLE, CORNERS], ids=["circle", "corners"])
def test_two_fixes_in_a_row_on_the_other_side_are_a_crossing(field, shape):
    field.start(PICO + HOOK + f"FENCES = {{'yard': {shape}}}\n")
    assert field.run("tracker.fences.inside") == {"yard": None}
    go(field, [0, 0, 0, 200, 0, 200])
    (first,) = field.console("FENCE_STATE")
    assert first == {
        "class": "FENCE_STATE", "name": "yard", "inside": True,
        "time": "2026-06-01T12:00:01.000Z", "lat": 44, "lon": -121,
    }  # fmt: skip
    assert (hooks(field), field.console("FENCE")) == ([], [])
    go(field, [200])
    assert field.run("tracker.fences.inside") == {"yard": False}
    go(field, [0, 0])
    assert hooks(field) == ["yard False", "yard True"]
    assert field.console("FENCE")[0] == {
        "class": "FENCE", "name": "yard", "inside": False, "time": "2026-06-01T12:00:06.000Z",
        "lat": pytest.approx(latitude(200), abs=2e-9), "lon": -121,
    }  # fmt: skip


def test_a_crossing_shows_for_ten_seconds(field):
    field.start(PICO + f"FENCES = {{'yard': {CIRCLE}}}\n")
    go(field, [0] * 2 + [200] * 10)
    assert field.screen().startswith("Left yard")
    go(field, [200] * 3)
    assert "yard" not in field.screen()


def test_fences_are_added_and_removed_while_running(field):
    field.start(PICO + HOOK + "FENCES = {}\n")
    go(field, [0] * 2)
    field.run(f"tracker.fences.add('round', tracker.fix, 30)\ntracker.fences.add('pen', {CORNERS})")
    go(field, [60] * 3)
    assert field.run("tracker.fences.inside") == {"round": False, "pen": True}
    field.run("tracker.fences.remove('round')")
    go(field, [0] * 3 + [200] * 3)
    assert hooks(field) == ["round False", "pen False"]
    assert field.run("tracker.fences.inside") == {"pen": False}


def test_fences_and_waypoints_from_files_keep_their_names(field, tmp_path):
    (tmp_path / "pegs.csv").write_text("name,lat,lon\nSüd peg,44.1,-121\n", "utf-8")
    (tmp_path / "pens.csv").write_text("name,lat,lon,radius_m\nHen run,44,-121,50\n")
    (tmp_path / "mine.py").write_text(PICO + HOOK + "WAYPOINTS, FENCES = 'pegs.csv', 'pens.csv'\n")
    field.start(tmp_path / "mine.py")
    go(field, [0] * 2 + [200] * 2)
    assert hooks(field) == ["Hen run False"]
    assert field.run("tracker.waypoints.current()[0]") == "Sud peg"
