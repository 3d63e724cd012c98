"""What the tracker's scripted tests share: a board file, and fixes that are placed by hand."""

import json
import re

import pytest
from geographiclib.geodesic import Geodesic

from geofix_host.boards import board_files
from geofix_host.field.history import live
from geofix_host.field.invariants import verdicts
from geofix_host.field.life import Life
from support import ROOT, gga, rmc

PICO = board_files.load("pico") + "BAUD, PAGE_SECONDS = 115200, 0\n"
ONLINE = PICO + "WIFI = ('home', 'secret')\nREPORT_TO, DEVICE_ID = 'http://example.org', 'bike'\n"
EXAMPLES = ROOT / "firmware/examples"
BUTTON = 15
HERE = (44.068724278, -121.312757202, 1108.75)
NOON = 1_780_315_200  # of 1 June 2026, when the simulated receiver starts
RTK_FIXED, RTK_FLOAT = 4, 5  # as in GGA
ALWAYS_RTK = [(0, float("inf"), "fixed")]
NO_FIX = {"where": ",,,", "heights": ",,,", "quality": 0}
RAM_DISK = """
import vfs
class _Disk:
    data = bytearray(64 * 512)
    def readblocks(self, block, into, at=0):
        into[:] = self.data[512 * block + at : 512 * block + at + len(into)]
    def writeblocks(self, block, data, at=0):
        self.data[512 * block + at : 512 * block + at + len(data)] = data
    def ioctl(self, request, _):
        return {4: 64, 5: 512}.get(request, 0)
"""
CARD = (
    RAM_DISK
    + """
def mount_log():
    vfs.VfsLfs2.mkfs(_Disk())
    vfs.mount(vfs.VfsLfs2(_Disk()), "/sd")
LOG_FOLDER = "/sd/log"
"""
)
_KNOTS_A_M_S = 3600 / 1852
_FILL_THE_FLASH = """
import os as _os
for _bytes in (32_000, 2000):
    try:
        for _ in range(200):
            with open(f"/filler-{len(_os.listdir())}", "wb") as _file:
                _file.write(bytes(_bytes))
    except OSError:
        pass
"""


def latitude(north_m):
    return Geodesic.WGS84.Direct(44, -121, 0, north_m)["lat2"]


def place(north_m):
    """So far north of 44 N, 121 W, as a board file writes it."""
    return f"{latitude(north_m):.9f}", "-121"


def clock(field):
    hours, seconds = divmod(43_200 + int(field.seconds), 3600)
    return f"{hours:02}{seconds // 60:02}{seconds % 60:02}.00"


def send(field, data):
    """As the receiver, which is then silent for a second."""
    field.uart(0).write(data)
    field.sleep(1)


def go(field, norths_m, speed_m_s=None, course_deg=0, extra=b"", **of_gga):
    """A fix each second, at each of these distances north of 44 N, 121 W."""
    motion = "," if speed_m_s is None else f"{speed_m_s * _KNOTS_A_M_S:.3f},{course_deg:.1f}"
    for north_m in norths_m:
        degrees, minutes = divmod(round(60 * latitude(north_m), 7), 60)
        where, now = f"{degrees:02.0f}{minutes:010.7f},N,12100.0000000,W", clock(field)
        send(field, rmc(now, "010626", where, motion) + gga(where, clock=now, **of_gga) + extra)


def hold(field):
    """Returns the status bar."""
    field.press(BUTTON, 1.1)
    return field.screen().partition(" | ")[0]


def restart(field):
    """By a power cut. The output starts afresh."""
    field.power_cut()
    field.take_output()
    field.sleep(0.1)


def seconds_of(records):
    """Of the log's records, after noon."""
    return [record["time_ms"] // 1000 - 43_200 for record in records]


def marks(field):
    return [record for record in field.log() if record["is_mark"]]


def reported_seconds(field):
    return [report.unix_s - NOON for report in field.server.reports]


def queue_files(field):
    """Oldest first."""
    found = {
        re.match(r"/geofix_reports/(\d+)-", path): data for path, data in field.files().items()
    }
    return [found[name] for name in sorted(filter(None, found), key=lambda name: int(name[1]))]


def queued(field):
    return [json.loads(line) for data in queue_files(field) for line in data.splitlines()]


def faults(field):
    return [line["message"] for line in field.console("ERROR")]


def fill_the_flash(field):
    field.run(_FILL_THE_FLASH)


SLEEPER = Life(32, 0.1, 1, sleep_s=300)


def name_of(life):
    sleep = [f"sleep{life.sleep_s}"] if life.sleep_s else []
    return "-".join([f"seed{life.seed}", f"{life.days}days", *sleep, *life.hardships])


def judge(life):
    if broken := verdicts(live(life)):
        pytest.fail("\n".join(broken), pytrace=False)
