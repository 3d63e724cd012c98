"""The plugin's calls for running firmware, on the emulated Pico."""

import pytest
from PIL import Image

from board_pairs import REAL
from geofix_host.errors import BoardError, BoardTimeout

pytestmark = pytest.mark.boards("emu:pico", REAL)
OPENING = "from geofix.receiver import Reader, open_uart, setup\nimport machine, time\n"


@pytest.fixture
def run(board, tmp_path):
    def start(source):
        (tmp_path / "app.py").write_text(OPENING + source)
        board.start(tmp_path / "app.py")

    return start


@pytest.mark.slow_on_the_pico
@pytest.mark.parametrize(
    ("maker", "standby", "last_baud"),
    [("ublox", "", 38400), ("mediatek", "", 115200), ("casic", ", seconds=6", 115200)],
)
def test_set_up_from_end_to_end(board, run, maker, standby, last_baud):
    board.receiver.play((46.5, 8), maker=maker, baud=38400)
    run(
        f"""reader = Reader(open_uart())
print("baud", setup.{maker}_set_baud(reader, 115200))
print("rate", setup.{maker}_set_rate(reader, 5))
print("sentences", setup.{maker}_set_sentences(reader, "GGA"))
reader = Reader(reader.uart)
times = [reader.wait(2000).time_ms for _ in range(6)]
print("period", times[-1] - times[-2], reader.wait(2000).date)
print("standby", setup.{maker}_standby(reader{standby}))
print("asleep", Reader(reader.uart).wait(3000))
print("awake", setup.{maker}_wake(reader, 5000))"""
    )
    board.wait_for(r"awake \w+\n", 60)
    answers = (
        "baud True rate True sentences True period 200 None standby True asleep None awake True"
    )
    assert board.output.split()[:15] == answers.split()
    assert board.receiver.device.baud == last_baud


@pytest.mark.slow_on_the_pico
@pytest.mark.parametrize(
    ("maker", "call"), [("ublox", "ublox_enable_ecef"), ("casic", "casic_enable_binary")]
)
def test_binary_messages_are_turned_on(board, run, maker, call):
    board.receiver.play((46.512345678, 7.987654321, 1234.5678), maker=maker, messages=[])
    run(
        f"""reader = Reader(open_uart(115200), protocols=("ubx", "casic"))
answer = setup.{call}(reader)
reader.wait(3000)  # an epoch from midway through the set-up lacks the finest message
print(answer, *reader.wait(3000).degrees(), "end")"""
    )
    found = board.wait_for(r"True (\S+) (\S+) end")
    assert list(map(float, found.groups())) == pytest.approx([46.512345678, 7.987654321], abs=5e-9)


@pytest.mark.slow_on_the_pico
@pytest.mark.parametrize(
    "ending", ["machine.reset()", "machine.deepsleep(2000)", "machine.WDT(timeout=500)"]
)
def test_the_test_and_the_receiver_outlast_a_reboot(board, run, ending):
    run(
        f"print('at', Reader(open_uart(9600)).wait(5000).time_ms)\n"
        f"time.sleep(1)\n{ending}\ntime.sleep(99)"
    )
    board.allow("restarted")
    board.receiver.play()
    first, second = (int(board.wait_for(r"at (\d+)\n", 10)[1]) for _ in range(2))
    assert 1000 <= second - first <= 6000
    board.stop()
    board.run("import time\ntime.sleep(1)")  # no watchdog is left to bite


def test_a_time_out_and_a_crash_show_what_was_printed(board, run):
    run("print('alive')\ntime.sleep(3)\n1 / 0")
    with pytest.raises(BoardTimeout, match=r"no 'found' in 1 s(.|\n)*alive"):
        board.wait_for("found", 1)
    with pytest.raises(BoardError, match="ZeroDivisionError"):
        board.wait_for("found")


@pytest.mark.slow_on_the_pico
@pytest.mark.boards("emu:pico")
def test_nothing_is_left_behind(board, run):
    board.write_file("/main.py", "# mine")
    try:
        run(
            """button = machine.Pin(15, machine.Pin.IN, machine.Pin.PULL_UP)
open_uart(9600).write("hello")
while button.value():
    time.sleep_ms(10)
print("pressed")"""
        )
        board.sleep(1)
        assert (board.output, board.receiver.received) == ("", b"hello")
        board.press(15)
        board.wait_for("pressed", 1)
        board.tidy()
        assert (board.receiver.received, board.pico.uart_sent) == (b"", b"")
        assert board.output == ""
        assert board.read_file("/main.py") == b"# mine"
    finally:
        board.run("import os\nos.remove('/main.py')")


# The commands of micropython-lib's driver, in its order: each is a transfer of its own.
LIKE_MICROPYTHON_LIB = """import framebuf
i2c = machine.I2C(0, sda=machine.Pin(4), scl=machine.Pin(5))
print(i2c.scan())
picture = bytearray(1024)
screen = framebuf.FrameBuffer(picture, 128, 64, framebuf.MONO_VLSB)
screen.text("Lat -33.8568, ok", 0, 0)
screen.text("{}", 13, 21)
screen.fill_rect(0, 50, 128, 12, 1)
screen.text("dark_on light.", 3, 52, 0)
for byte in bytes.fromhex("ae200040a1a83fc8d300da12d580d9f1db3081ffa4a6ad308d14af21007f220007"):
    i2c.writeto(60, bytes([0x80, byte]))
i2c.writevto(60, [b"\\x40", picture])
print("shown")"""


@pytest.mark.slow_on_the_pico
@pytest.mark.boards("emu:pico")
def test_the_display(board, run, tmp_path):
    run(LIKE_MICROPYTHON_LIB.format("12:05  (x)"))
    board.wait_for("shown")
    assert board.output.startswith("[60]")
    assert board.display.text() == ["Lat -33.8568, ok", "12:05  (x)", "dark_on light."]
    board.display.save(tmp_path / "stored.png")
    board.display.assert_matches(tmp_path / "stored.png")
    run(LIKE_MICROPYTHON_LIB.format("12:06  (x)"))
    board.wait_for("shown")
    with pytest.raises(AssertionError, match=r"stored\.diff\.png"):
        board.display.assert_matches(tmp_path / "stored.png")
    with Image.open(tmp_path / "stored.diff.png") as difference:
        assert (255, 64, 64) in [colour for _, colour in difference.getcolors()]


@pytest.mark.slow_on_the_pico
def test_a_rate_too_high_for_the_uarts_own_baud_rate_is_refused(board, run):
    board.receiver.play((46.5, 8), baud=9600)
    run("try: setup.ublox_set_rate(open_uart(9600), 10)\nexcept ValueError as why: print(why)")
    board.wait_for("10 fixes a second need 57600 baud, and the UART has 9600", 15)
    assert board.receiver.received == b""
