"""Home Assistant's own OwnTracks integration judges our messages, by its webhook and by MQTT."""

import json
import select
import subprocess
from pathlib import Path

import pytest

from geofix_host.downloads.cache import cache_root
from servers import free_port
from skips import skip_without
from support import wait_until
from unix_board import epoch

pytestmark = pytest.mark.slow
WEBHOOK = "0123abcd"
_STARTING_S = 120


class HomeAssistant:
    def __init__(self, process, port, broker_port):
        self._process = process
        self.addresses = {
            "webhook": f"http://localhost:{port}/api/webhook/{WEBHOOK}",
            "mqtt": f"mqtt://localhost:{broker_port}",
        }
        assert self.bike() == {}

    def bike(self):
        print(file=self._process.stdin, flush=True)
        assert select.select([self._process.stdout], [], [], _STARTING_S)[0], "it does not answer"
        return json.loads(self._process.stdout.readline()).get("device_tracker.geofix_bike", {})

    def wait_for_latitude(self, degrees):
        wait_until(lambda: self.bike().get("latitude") == pytest.approx(degrees, abs=1e-8))


@pytest.fixture
def home_assistant(tmp_path, mosquitto):
    environment = cache_root() / "homeassistant"
    if not (environment / "installed").exists():
        skip_without("Home Assistant", "make home-assistant")
    broker, port = mosquitto(), free_port()
    (tmp_path / "configuration.yaml").touch()
    program = [environment / "bin/python", "-I", Path(__file__).with_name("home_assistant_side.py")]
    command = [*program, tmp_path, str(port), WEBHOOK, str(broker.port)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        try:
            yield HomeAssistant(run, port, broker.port)
        finally:
            run.kill()


@pytest.mark.parametrize("way", ["webhook", "mqtt"])
def test_a_plain_u_blox_6_shows_and_goes_on_moving_in_a_fence(
    device, home_assistant, captures, way
):
    device.start_reporter(REPORT_TO=home_assistant.addresses[way], REPORT_FORMAT="owntracks")
    lines = (captures / "ublox-6-us.nmea").read_bytes().splitlines(keepends=True)
    device.report(b"".join(line for line in lines if b",143252.00," in line))
    device.send_all()
    home_assistant.wait_for_latitude(40 + 2.10513 / 60)
    shown = home_assistant.bike()
    assert shown["longitude"] == pytest.approx(-75 - 31.20562 / 60, abs=1e-8)
    assert shown["gps_accuracy"] == 9  # for an HDOP of 1.72

    events = ["enter", None, "mark", "lost", "found", None, "leave", None]
    for minutes, event in enumerate(events, 3):
        device.report(epoch(minutes, f"40{minutes:02}.000,N,07531.000,W"), event, event and "park")
        device.send_all()
        home_assistant.wait_for_latitude(40 + minutes / 60)

    shown = home_assistant.bike()
    device("client.report_alive()")
    device.send_all()
    assert home_assistant.bike() == shown


def test_reports_wait_while_the_webhook_is_mistyped(device, home_assistant):
    address = home_assistant.addresses["webhook"]
    device.start_reporter(REPORT_TO=address[:-1], REPORT_FORMAT="owntracks")
    device.report()
    assert "is the webhook in REPORT_TO right?" in device.next_fault()
    assert (device("client.waiting"), home_assistant.bike()) == (1, {})
