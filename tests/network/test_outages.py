"""Reports wait on the flash, and go out oldest first, one at a time."""

import select
import threading

import pytest

from servers import OK, PATIENCE_S
from traccar import Traccar
from unix_board import epoch

MANY = 100  # which fill several files


@pytest.fixture
def traccar(device, serve):
    traccar = Traccar("bike")
    traccar.url = serve(traccar).url()
    device.start_reporter(REPORT_TO=traccar.url)
    return traccar


def test_an_outage_loses_nothing(device, traccar):
    device.report_seconds(range(5))
    device.send_all()
    traccar.is_down = True
    device.report_seconds(range(5, MANY))
    assert device.next_fault() == "localhost closed the connection"
    traccar.is_down = False
    device.pass_ms(2000)
    device.report(epoch(MANY))
    device.send_all()
    assert traccar.seconds == list(range(MANY + 1))
    assert list(device.queue_folder.iterdir()) == []


def test_the_next_report_waits_for_the_answer(device, serve):
    def answer_when_told(peer):
        while peer.read_request():
            assert may_answer.acquire(timeout=PATIENCE_S)
            more, _, _ = select.select([peer.request], [], [], 0)
            came_early.extend(more)
            peer.send(OK)

    may_answer, came_early, server = threading.Semaphore(0), [], serve(answer_when_told)
    device.start_reporter(REPORT_TO=server.url())
    device.report_seconds(range(2))
    device.tick_until(lambda: server.requests)
    device.tick(50)
    assert device("client.waiting") == 2
    may_answer.release()
    device.tick_until(lambda: len(server.requests) == 2)
    assert (came_early, device("client.waiting")) == ([], 1)
    may_answer.release()


def test_a_restart_after_close_repeats_nothing(device, traccar):
    device.report_seconds(range(MANY))
    for _ in range(2):
        device.tick_until("client.sent == 30")
        device("client.close()")
        device.cut_the_power()
        device.start_reporter(REPORT_TO=traccar.url)
    assert device("client.waiting") == MANY - 60
    device.report(epoch(MANY))
    device.send_all()
    assert traccar.seconds == list(range(MANY + 1))


def test_a_power_cut_leaves_no_gap_and_repeats_less_than_a_file(device, traccar):
    device.report_seconds(range(MANY))
    device.tick_until("client.sent == 60")
    device.cut_the_power()
    device.start_reporter(REPORT_TO=traccar.url)
    device.send_all()
    before, after = traccar.seconds[:60], traccar.seconds[60:]
    assert before == list(range(60))
    assert 0 < after[0] <= 60
    assert after == list(range(after[0], MANY))


def test_a_full_queue_drops_the_oldest_and_says_how_many(device, traccar):
    device.start_reporter(REPORT_TO=traccar.url, REPORT_QUEUE_KB=8)
    device.report_seconds(range(MANY))
    assert 4000 < sum(file.stat().st_size for file in device.queue_folder.iterdir()) <= 8192
    device.send_all()
    dropped = MANY - len(traccar.seconds)
    assert traccar.seconds == list(range(dropped, MANY))
    assert device.fault == f"the queue is full: {dropped} reports dropped"


@pytest.mark.parametrize("system", ["VfsLfs2", "VfsFat"])
def test_a_flash_that_was_full_for_a_while_loses_nothing(device, traccar, system):
    restart = "client = Reporter(settings, folder='/flash/queue')"
    device(f"""
import os, vfs
vfs.{system}.mkfs(flash := Flash())
vfs.mount(vfs.{system}(flash), "/flash")
with open("/flash/log", "wb") as log:
    log.write(bytes((os.statvfs("/flash")[3] - 6) * 512))
{restart}
""")
    full_at = next(
        second for second in range(MANY) if device.report(epoch(second)) and device.fault
    )
    assert full_at > 0
    assert device.fault.startswith("reports cannot be saved")
    assert "the flash is full" in device.fault
    device.report(epoch(full_at + 1))
    device("os.remove('/flash/log')")
    device.report(epoch(full_at + 2))
    device(restart)
    device.send_all()
    assert traccar.seconds == list(range(full_at + 3))


def test_reports_go_from_memory_if_they_cannot_be_saved(device, traccar):
    device.queue_folder.write_text("a file in the folder's place")
    device.report_seconds(range(3))
    assert device.fault.startswith("reports cannot be saved")
    device.send_all()
    assert traccar.seconds == [0, 1, 2]


@pytest.mark.parametrize("damage", [b"", b'[17,"44.0', b"\xff\x00\xfe", b"7", b"{}", b"[1,2]"])
def test_a_damaged_line_costs_only_itself(device, traccar, damage):
    device.report_seconds(range(3))
    device.cut_the_power()
    (file,) = device.queue_folder.iterdir()
    first, _, last = file.read_bytes().splitlines(keepends=True)
    file.write_bytes(first + damage + b"\n" + last + last[:20])  # and half a line at the end
    device.start_reporter(REPORT_TO=traccar.url)
    device.report(epoch(3))
    assert device.next_fault() == "a damaged report was dropped"
    device.send_all()
    assert traccar.seconds == [0, 2, 3]
