"""With ANTENNA_HEIGHT_M, a marked point is the ground's wherever it goes."""

import pytest
from pyproj import Transformer

from geofix_host.boards import board_files
from geofix_host.errors import GeofixError
from scenes import ONLINE, PICO, go, hold, marks
from support import rows_of

POLE = "ANTENNA_HEIGHT_M = 2.0\nevents = []\non_event = events.append\n"
HEIGHTS = "100.000,M,20.000,M"
_TOLD = "[(e.antenna_height_mm, e.fix.height_mm, e.fix.msl_mm) for e in geofix_board.events]"


def stand(field, board_file, heights=HEIGHTS):
    field.start(board_file)
    go(field, [0] * 3, heights=heights)


def test_the_button_a_call_and_a_mean_each_store_the_ground(field):
    stand(field, ONLINE + POLE)
    assert hold(field) == "Marked"
    go(field, [0], heights=HEIGHTS)
    assert field.run("tracker.mark('Call') and tracker.mark('Mean', tracker.mean)")
    go(field, [0] * 3, heights=HEIGHTS)
    assert field.run(_TOLD) == [(2000, 118_000, 98_000)] * 3
    ecef = Transformer.from_crs(4979, 4978).transform(44, -121, 118)
    for words in field.run("[list(event.fix.ecef) for event in geofix_board.events]"):
        assert [words[n] / 100 + words[n + 3] / 1e4 for n in range(3)] == pytest.approx(
            ecef, abs=1e-3, rel=0
        )
    sent = {(report.event, float(report.fields["altitude"])) for report in field.server.reports}
    assert sent == {("mark", 98), (None, 100)}
    field.stop()
    assert {(each["is_mark"], each["msl_mm"]) for each in field.log()} == {
        (True, 98_000),
        (False, 100_000),
    }
    assert field.files()["/geofix_log/events.gfx"].count(b",2000]") == 3


def test_the_survey_page_shows_what_it_will_store_and_the_pole(field, download):
    stand(field, PICO + POLE + "PAGES = ['survey']")
    hold(field)
    shown = set()
    for _ in range(6):
        go(field, [0], heights=HEIGHTS)
        shown.add(field.screen().partition("MSL ")[2])
    assert shown >= {
        f"98.000 m | HAE 118.000 m | {last} m" for last in ("Pole 2.000", "Spread 0.000")
    }
    assert hold(field) == "Stored 1"
    (row,) = rows_of(download("--marks").stdout)
    assert (float(row["height_m"]), float(row["msl_m"])) == pytest.approx((118, 98), abs=1e-3)


@pytest.mark.parametrize(
    ("heights", "told"), [(",,,", (None, None, None)), ("100.000,M,,", (2000, None, 98_000))]
)
def test_an_unknown_height_stays_unknown(field, heights, told):
    stand(field, PICO + POLE + "GEOID = False", heights)
    assert field.run("tracker.mark()")
    assert field.run(_TOLD) == [told]
    assert (b",2000]" in field.files()["/geofix_log/events.gfx"]) == bool(told[0])


def test_no_other_event_is_lowered_and_no_mark_twice(field):
    stand(field, PICO + POLE)
    field.run("from geofix.tracker import Event\ntracker.emit(Event('help', None, tracker.fix))")
    field.run("tracker.mark()\ntracker.emit(geofix_board.events[-1])")
    assert field.run(_TOLD) == [(None, 120_000, 100_000)] + [(2000, 118_000, 98_000)] * 2


def test_without_its_part_marking_fails_aloud(field):
    field.allow("antenna")
    stand(field, PICO + "ANTENNA_HEIGHT_M = -2")
    assert (hold(field), marks(field)) == ("Not marked", [])
    assert field.run("tracker.mark()") is False
    assert "ANTENNA_HEIGHT_M must be from 0 to 50" in field.output


def test_it_is_not_loaded_unless_the_board_file_names_it(field):
    stand(field, PICO)
    assert not field.run("'geofix.tracker.antenna' in __import__('sys').modules")


@pytest.mark.parametrize("value", ["'2.0'", "-0.1", "200", "1e999", "True", "2, 0"])
def test_a_bad_height_is_refused(tmp_path, value):
    (tmp_path / "pole.py").write_text(PICO + f"ANTENNA_HEIGHT_M = {value}\n")
    with pytest.raises(GeofixError, match=r"line \d+: ANTENNA_HEIGHT_M is .* metres from 0 to 50"):
        board_files.load(str(tmp_path / "pole.py"))
