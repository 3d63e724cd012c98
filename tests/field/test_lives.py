"""Short lives, which meet every hardship between them."""

import shlex
from contextlib import suppress

import pytest
from click.testing import CliRunner

from geofix_host.errors import BoardError
from geofix_host.field.__main__ import main
from geofix_host.field.history import live
from geofix_host.field.invariants import INVARIANTS, verdict
from geofix_host.field.life import HARDSHIPS, Life
from scenes import SLEEPER, judge, name_of

pytestmark = pytest.mark.usefixtures("micropython")
EASY = Life(1, 0.1)
OFFLINE = Life(7, 0.1, fix_every_s=30, hardships=("long-offline",))
LIVES = [
    EASY,
    Life(2, 0.03, fix_every_s=1),
    Life(3, 0.1, hardships=("login-page", "fence-edge", "near-wild", "late-mark")),
    Life(4, 0.05, hardships=("wild-after-outage", "no-remember")),
    Life(5, 0.04, hardships=("wild-run",)),
    Life(6, 0.06, hardships=("no-room", "slow-wild")),
    Life(7, 0.6, fix_every_s=30, hardships=("long-offline",)),
    Life(8, 0.4, flash_kb=112, hardships=("long-park",)),
    Life(9, 0.06, hardships=("wild-at-start", "cut-at-crossing")),
    SLEEPER,
]


@pytest.mark.parametrize("life", LIVES, ids=name_of)
def test_a_life(life):
    judge(life)


def test_the_state_is_saved_on_a_full_flash(field):
    """A life meets this only by chance. The long names make the state need a block of its own."""
    fences = {f"{number:040}": ("1", "1", 50) for number in range(20)}
    field.allow("room is short")
    field.write_file("/geofix_log/00000001.gfx", bytes(20_000))
    field.start(f"UART, TX, RX = 0, 0, 1\nREMEMBER = True\nFENCES = {fences}\n")
    field.run("with open('/big', 'wb') as file:\n for _ in range(800): file.write(bytes(1024))")
    with suppress(BoardError):
        field.run("for n in range(99):\n with open(f'/{n}', 'wb') as file: file.write(bytes(999))")
    field.receiver.play((1, 1))
    field.sleep(5)
    assert "/geofix_state.json" in field.files()


def test_every_hardship_is_in_a_life():
    assert {name for life in LIVES for name in life.hardships} == set(HARDSHIPS)


def test_a_lifes_command_replays_it_to_the_byte(tmp_path):
    life, printed = Life(11, 0.04, hardships=("cut-at-crossing",)), []
    history = live(life, printed.append)
    arguments = [*shlex.split(life.command)[3:], "--console", str(tmp_path / "console")]
    summary = CliRunner().invoke(main, arguments).output
    assert (tmp_path / "console").read_text("utf-8") == "".join(printed)
    assert f"{len(history.cuts_s)} power cuts and {history.erases} erases" in summary
    assert history.cuts_s


# Each breaks the tracker from its board file, through what the manual documents.
A_SAVE_OF_THE_LOG_IS_LOST = """
import builtins, io
_open, _saves = open, []
def _lossy_open(path, mode="r"):
    if path.endswith(".gfx") and "events" not in path and mode != "rb":
        _saves.append(path)
        if len(_saves) % 5 == 0:
            return io.BytesIO()
    return _open(path, mode)
builtins.open = _lossy_open
"""
A_RESTART_EMPTIES_THE_QUEUE = """
import os
for _name in os.listdir("/geofix_reports") if "geofix_reports" in os.listdir("/") else ():
    os.remove("/geofix_reports/" + _name)
"""
A_FENCE_IS_OUT_OF_PLACE = """
FENCES["home"] = FENCES["home"][:2] + (500,)
"""
A_FIX_LEAKS = """
_kept = []
def on_fix(fix):
    _kept.append(bytes(64))
"""
A_SLEEP_LEAVES_ALL_ON = """
import machine, network
_lightsleep = machine.lightsleep
def _restless_sleep(ms):
    network.WLAN(network.STA_IF).active(True)
    machine.UART(0, 9600).write(bytes(8))
    machine.lightsleep = _lightsleep
    _lightsleep(ms)
machine.lightsleep = _restless_sleep
"""


@pytest.mark.parametrize(
    ("life", "breakage", "name"),
    [
        (EASY, A_SAVE_OF_THE_LOG_IS_LOST, "a_power_cut_loses_only_the_last_seconds"),
        (OFFLINE, A_RESTART_EMPTIES_THE_QUEUE, "the_server_gets_the_whole_way"),
        (EASY, A_FENCE_IS_OUT_OF_PLACE, "a_true_crossing_is_told"),
    ],
    ids=["log", "queue", "fences"],
)
def test_a_broken_tracker_is_caught(life, breakage, name):
    words = verdict(live(life, more_code=breakage), name)
    assert words.startswith(f"Seed {life.seed} breaks {name}")
    assert words.endswith(life.command)


def test_a_leak_is_caught():
    history = live(Life(1, 0.04, has_cuts=False), more_code=A_FIX_LEAKS)
    assert "bytes more" in verdict(history, "the_heap_does_not_grow")


def test_what_is_left_on_in_a_sleep_is_caught():
    history = live(Life(1, 0.03, 1, sleep_s=120), more_code=A_SLEEP_LEAVES_ALL_ON)
    breaches = INVARIANTS["the_receiver_and_the_radio_sleep_too"](history)
    assert {words for _, words in breaches} == {"the radio is on", "the receiver is on"}
