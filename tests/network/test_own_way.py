"""A function as REPORT_TO, and Cayenne LPP for it to send."""

from urllib.parse import parse_qs

import pytest
from cayennelpp import LppFrame

from support import gga
from unix_board import NOON


@pytest.fixture
def radio(device):
    """Gives what has been sent."""
    device("sent = []; settings.REPORT_TO = lambda data: sent.append(data) or True")
    return lambda: device("sent")


def decoded(message):
    return [(item.channel, item.type.name, item.value) for item in LppFrame.from_bytes(message)]


@pytest.mark.parametrize(
    ("where", "heights", "expected"),
    [
        ("4404.1234567,N,12118.7654321,W", "1130.254,M,-21.5,M", (44.0687, -121.3128, 1130.25)),
        ("0000.0100,S,17959.9999,E", "-12.346,M,0,M", (-0.0002, 180, -12.35)),
        ("9000.0000,S,00000.0000,E", ",M,,M", (-90, 0, 0)),
    ],
)
def test_cayenne_needs_no_date_and_no_name(device, radio, where, heights, expected):
    device.start_reporter(REPORT_FORMAT="cayenne", DEVICE_ID=None)
    device.report(gga(where, heights))
    assert device("client.flush(1000)")
    (message,) = radio()
    assert len(message) == 11
    assert decoded(message) == [(1, "Location", pytest.approx(expected, abs=1e-9))]


def test_a_number_keeps_its_channel_when_others_cannot_be_sent(device, radio):
    fields = {"a": 3.71, "b": "text", "c": 327.68, "d": 1e308, "e": None, "f": -327.67}
    device(f"settings.report_fields = lambda fix: {fields}")
    device.start_reporter(REPORT_FORMAT="cayenne")
    device.report()
    device.send_all()
    assert decoded(radio()[0])[1:] == [
        (2, "Analog Input", (3.71,)),
        (7, "Analog Input", (-327.67,)),
    ]


@pytest.mark.parametrize(
    ("result", "fault"), [("False", "REPORT_TO did not send"), ("1 / 0", "ZeroDivisionError")]
)
def test_a_report_that_did_not_go_is_offered_again(device, radio, result, fault):
    device("works = False; send = settings.REPORT_TO")
    device(f"settings.REPORT_TO = lambda data: send(data) if works else {result}")
    device.start_reporter()
    device.report_seconds(range(2))
    assert device("client.flush(5000)") is False
    assert device.fault.startswith(fault)
    device("works = True")
    assert device("client.flush(5000)") is True
    assert [int(parse_qs(data)[b"timestamp"][0]) - NOON for data in radio()] == [0, 1]
