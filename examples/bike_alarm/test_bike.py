from datetime import timedelta

import pytest

YARD, STATION = (44.0687, -121.3127), (44.0500, -121.2900)
BUZZER = 16


def test_a_theft_at_night(field):
    field.deploy("bike.py", at=YARD)
    field.rest(hours=8)
    stolen = field.now
    field.ride(STATION, km_h=20)
    field.rest(hours=4)

    [alarm] = field.pulses(BUZZER)
    assert stolen < alarm.start < stolen + timedelta(minutes=1)
    assert [(each.event, each.name) for each in field.events()] == [("leave", "yard")]
    assert field.reports()[-1].lat == pytest.approx(STATION[0], abs=0.0002)


def test_a_shed_and_a_power_cut_raise_no_alarm(field):
    field.deploy("bike.py", at=YARD)
    field.rest(minutes=10)
    field.lose_sky()
    field.rest(hours=2)
    field.power_cut(seconds=600)
    field.regain_sky()
    field.rest(hours=1)

    assert field.pulses(BUZZER) == []
    assert [each.event for each in field.events()] == ["lost", "found"]


def test_a_ride_out_of_range_is_reported_afterwards(field):
    field.deploy("bike.py", at=YARD)
    field.rest(minutes=10)
    field.network.down()
    field.ride(STATION, km_h=20)
    field.press(seconds=2)  # a long press marks the place
    field.ride(YARD, km_h=20)
    assert not any(each.event for each in field.reports())

    field.network.up()
    field.rest(minutes=20)
    assert [each.event for each in field.reports() if each.event] == ["leave", "mark", "enter"]
    assert min(point.lat for point in field.track()) == pytest.approx(STATION[0], abs=0.0005)
