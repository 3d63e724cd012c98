"""A tracker that reports, on the emulated Pico."""

import socket
import struct
import threading
from itertools import pairwise

import pytest
from pyrtcm import calc_crc24q

from emulated_tracker import BUTTON, FAST, await_screen, reports
from geofix_host.checks.reporting import traccar
from geofix_host.deploy import board_files
from support import ROOT

EXAMPLES = ROOT / "firmware/examples"
NOON = 1_780_315_200  # 2026-06-01T12:00:00Z, when the simulated receiver starts


@pytest.fixture
def server():
    with traccar() as running:
        yield running


@pytest.fixture
def route(tmp_path):
    """Northward at 3 m/s, for twelve minutes."""
    rows = "2026-06-01T12:00:00Z,46.5,8,100\n2026-06-01T12:12:00Z,46.52,8,100\n"
    (tmp_path / "route.csv").write_text("time,lat,lon,height\n" + rows)
    return tmp_path / "route.csv"


def example(url):
    text = (EXAMPLES / "reporting_tracker.py").read_text()
    return text.replace("http://example.org:5055", url) + "BAUD, PAGE_SECONDS = 115200, 0\n"


def seconds_of(taken):
    return [int(report["timestamp"]) - NOON for report in taken]


@pytest.mark.slow
def test_reports_wait_out_an_outage_and_the_page_tells(tracker, server, route):
    url, taken = server
    fence = "FENCES = {'a & b': ('46.5', '8', 20)}\nPAGES, PROTOCOLS = ['network'], ['nmea']\n"
    tracker.board.network.offer({"home": "another password"})
    board = tracker(example(url) + "REPORT_EVERY_S = 2\n" + fence)
    board.receiver.play(route, messages="RMC GGA")
    assert "Link down" in await_screen(board, "password", 9)
    board.wait_for('"FENCE"')
    board.network.offer({"home": "secret"})
    await_screen(board, "Link up 0 wait", 20)
    assert seconds_of(taken) == sorted(seconds_of(taken))
    assert (taken[0]["id"], taken[0]["lat"][:7], taken[0]["lon"]) == (
        "bike",
        "46.5000",
        "8.000000000",
    )
    assert [(each["event"], each["name"]) for each in taken if "event" in each] == [
        ("leave", "a & b")
    ]
    assert reports(board, "NETWORK")[-1]["fault"] == "Wi-Fi home: wrong password"
    assert "secret" not in board.output
    assert reports(board, "ERROR") == []


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_ten_minutes_with_two_outages_and_a_power_cut(tracker, server, route):
    url, taken = server
    hook = "def report_fields(fix):\n    print('made', fix.unix_time())\n"
    board = tracker(example(url) + "REPORT_EVERY_S, DISPLAY, WATCHDOG_S = 10, None, 2\n" + hook)
    board.receiver.play(route, messages="RMC GGA")
    network = board.network
    for seconds, event in [
        (60, network.down),
        (90, network.up),
        (120, network.down),
        (65, board.power_cut),
        (65, network.up),
    ]:
        board.sleep(seconds)
        event()
    board.sleep(205)
    made = [int(line[5:]) - NOON for line in board.output.splitlines() if line[:5] == "made "]
    arrived = list(dict.fromkeys(seconds_of(taken)))
    assert arrived in (made, made[:-1])  # the last may be on its way
    assert arrived[-1] - arrived[0] >= 590
    assert max(b - a for a, b in pairwise(arrived)) <= 15
    latitudes = [float(report["lat"]) for report in taken]
    assert latitudes == sorted(latitudes)


@pytest.mark.slow
@pytest.mark.parametrize("reply", [b"", b"HTTP/1.1 200 OK\r\nX: "], ids=["stalls", "endless"])
def test_a_bad_server_costs_no_epoch_at_10_hz(tracker, reply):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(120)

        def serve():
            with listener.accept()[0] as client:
                client.settimeout(120)
                client.sendall(reply + b"x" * 50_000 * bool(reply))
                done.wait(300)

        done = threading.Event()
        threading.Thread(target=serve, daemon=True).start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        board = tracker(example(url) + "print('boot')\nWATCHDOG_S, REPORT_EVERY_S = 2, 1\n")
        board.sleep(3)
        board.receiver.play((46.5, 8.0), rate_hz=10, messages="RMC GGA")
        board.wait_for("did not answer in time", 30)
        done.set()
    tenths = [round(10 * float(each["time"][17:-1])) for each in reports(board, "TPV")]
    assert len(tenths) > 190
    assert tenths == list(range(tenths[0], tenths[0] + len(tenths)))
    assert board.output.count("boot") == 1


@pytest.mark.slow
def test_corrections_reach_the_receiver(tracker):
    body = b"\xd3\x00\x40" + struct.pack(">H", 1074 << 4) + bytes(62)
    frame = body + calc_crc24q(body).to_bytes(3, "big")
    with socket.create_server(("127.0.0.1", 0)) as caster:
        caster.settimeout(120)
        heard = []

        def serve():
            with caster.accept()[0] as client, client.makefile("rb") as lines:
                client.settimeout(120)
                client.sendall(b"ICY 200 OK\r\n")
                heard.append(next(line for line in lines if line.startswith(b"$")))
                client.sendall(frame[:-1] + b"?" + frame)
                lines.read()

        threading.Thread(target=serve, daemon=True).start()
        port = caster.getsockname()[1]
        board = tracker(FAST + f"WIFI, NTRIP = ('a', ''), 'ntrip://127.0.0.1:{port}/BASE'\n")
        board.receiver.play((46.5, 8.0))
        board.wait_for('"age": ', 25)
        board.press(BUTTON)
        await_screen(board, "RTCM age")
    assert b"4630.00000000,N,00800.00000000,E" in heard[0]
    assert bytes(board.pico.uart_sent) == frame


@pytest.mark.slow
def test_the_battery_tracker_keeps_a_report_through_its_sleep(pico_board, server):
    board, (url, taken) = pico_board, server
    board.write_file("/geofix_board.py", example(url))
    board.network.down()
    board.start(EXAMPLES / "battery_tracker.py")
    board.receiver.play((46.5, 8))
    board.wait_for(r"\(2026, 6, 1\) sent 0 waiting 1", 60)
    board.network.up()
    board.sleep(590)
    assert board.receiver.device.standby_s
    assert board.output.count("sent") == 1
    board.wait_for("sent 2 waiting 0", 60)
    board.stop()
    board.run("import os\nos.remove('/geofix_board.py')")
    first, second = seconds_of(taken)
    assert 600 < second - first < 660
    assert {(each["lat"], each["lon"]) for each in taken} == {("46.500000000", "8.000000000")}


@pytest.mark.slow
def test_the_lora_example(tracker):
    from cayennelpp import LppFrame

    modem = tracker.board.uart(1)
    board = tracker((EXAMPLES / "lora_tracker.py").read_text() + "BAUD = 115200\n")
    board.receiver.play((46.5, -8.25, 100), uart=0)
    board.wait_for("did not send", 9)  # the modem has not answered
    sent = modem.read().splitlines()[0]
    place, volts = LppFrame.from_bytes(bytes.fromhex(sent.partition(b":")[2].decode()))
    assert (place.value[:2], volts.channel) == ((46.5, -8.25), 2)
    for _ in range(400):
        modem.write(b"OK\r\n")
        board.sleep(0.05)
        if '"sent": 1' in board.output:
            break
    assert reports(board, "NETWORK")[-1]["sent"] == 1


@pytest.mark.slow_on_the_pico
def test_the_trial_at_deploy_sends_nothing(pico_board, server):
    url, taken = server
    pico_board.write_file("/geofix_reports/1-0", b'[1,"0","0"' + b",null" * 9 + b",[],{}]\n")
    try:
        fit = board_files.try_on(pico_board, example(url) + "DISPLAY = None\n", with_tracker=True)
        assert (fit.left_out, pico_board.network.joined, taken) == ([], None, [])
    finally:
        pico_board.run("import os\nos.remove('/geofix_reports/1-0')")
