"""The queue on CPython, against a list, on a flash that can fill."""

import errno
import io
import itertools
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geofix.report import _queue
from geofix.report._queue import Queue

LIMIT_BYTES = 12_000
HELD_IN_MEMORY = 16


class Flash:
    """When full, littlefs fails a write, and FAT takes a part of it."""

    def __init__(self, kind):
        self.kind, self.is_full = kind, False

    def open(self, path, mode):
        flash = self

        class File(io.FileIO):
            def write(self, data):
                if flash.is_full and flash.kind == "littlefs":
                    raise OSError(errno.ENOSPC, "full")
                return super().write(data[: len(data) // 2] if flash.is_full else data)

        return File(path, mode)


@pytest.fixture(params=["littlefs", "FAT"])
def flash(request, monkeypatch):
    flash = Flash(request.param)
    monkeypatch.setattr(_queue, "open", flash.open, raising=False)
    return flash


def line(number, length=100):
    return str(number).encode().ljust(length) + b"\n"


def drain(queue):
    lines = []
    while queue.waiting:
        lines.append(queue.first())
        queue.remove_first()
    return lines


def add_to_a_full_flash(queue, lines):
    for each in lines:
        with pytest.raises(OSError, match="full"):
            queue.add(each)


_STEPS = st.one_of(
    st.tuples(st.just("add"), st.lists(st.sampled_from([5, 99, 999]), min_size=1, max_size=12)),
    st.tuples(st.just("send"), st.integers(1, 6)),
    st.tuples(st.sampled_from(["begin", "finish", "restart", "cut"]), st.none()),
)


@settings(max_examples=60)
@given(st.lists(_STEPS, min_size=10, max_size=30))
def test_it_behaves_as_a_list_that_forgets_its_oldest(steps):
    """`added[gone:]` is what must wait."""
    with tempfile.TemporaryDirectory() as folder:
        queue, added, gone, on_its_way = Queue(folder, LIMIT_BYTES), [], 0, None
        for step, detail in steps:
            if step == "add":
                for length in detail:
                    added.append(line(len(added), length))
                    dropped, waited = queue.dropped, added[gone:]
                    queue.add(added[-1])
                    gone += queue.dropped - dropped
                    assert queue.dropped == dropped or len(b"".join(waited)) > LIMIT_BYTES / 2
            elif step == "send":
                for _ in range(min(detail, queue.waiting)):
                    assert queue.first() == added[gone]
                    queue.remove_first()
                    gone, on_its_way = gone + 1, None
            elif step == "begin" and queue.waiting:
                assert queue.first() == added[gone]
                on_its_way = gone
            elif step == "finish" and on_its_way is not None:
                queue.remove_first()
                gone, on_its_way = max(gone, on_its_way + 1), None
            elif step in ("restart", "cut"):
                if step == "restart":
                    queue.save_place()
                queue, on_its_way = Queue(folder, LIMIT_BYTES), None
                if step == "cut":  # which may bring back some that had gone
                    gone = min(gone, len(added) - queue.waiting)
            assert queue.waiting == len(added) - gone
            assert sum(file.stat().st_size for file in Path(folder).iterdir()) <= LIMIT_BYTES
        assert drain(queue) == added[gone:]


def test_a_file_dropped_with_a_line_on_its_way_costs_the_next_file_nothing(tmp_path):
    queue, lines = Queue(tmp_path, LIMIT_BYTES), [line(number, 999) for number in range(13)]
    for each in lines[:-1]:
        queue.add(each)
    assert queue.first() == lines[0]
    queue.add(lines[-1])
    queue.remove_first()
    assert drain(queue) == lines[4:]


@pytest.mark.parametrize("saved_before", [0, 2])
def test_what_waited_in_memory_is_saved_once_there_is_room(flash, tmp_path, saved_before):
    queue, lines = Queue(tmp_path, LIMIT_BYTES), list(map(line, range(6)))
    for each in lines[:saved_before]:
        queue.add(each)
    flash.is_full = True
    add_to_a_full_flash(queue, lines[saved_before:-1])
    flash.is_full = False
    queue.add(lines[-1])
    assert drain(Queue(tmp_path, LIMIT_BYTES)) == lines


def test_a_full_flash_keeps_what_it_holds_and_memory_the_newest(flash, tmp_path):
    queue, lines = Queue(tmp_path, LIMIT_BYTES), list(map(line, range(30)))
    queue.add(lines[0])
    queue.add(lines[1])
    flash.is_full = True
    assert queue.first() == lines[0]  # on its way while the others come
    add_to_a_full_flash(queue, lines[2:])
    queue.remove_first()
    assert drain(queue) == [lines[1], *lines[-HELD_IN_MEMORY:]]
    assert queue.dropped == len(lines) - 2 - HELD_IN_MEMORY


def test_a_line_dropped_on_its_way_does_not_take_the_next_with_it(flash, tmp_path):
    queue, lines = Queue(tmp_path, LIMIT_BYTES), list(map(line, range(HELD_IN_MEMORY + 1)))
    flash.is_full = True
    add_to_a_full_flash(queue, lines[:-1])
    assert queue.first() == lines[0]
    add_to_a_full_flash(queue, lines[-1:])
    queue.remove_first()
    assert drain(queue) == lines[1:]


def test_room_is_asked_for_until_there_is_enough(flash, tmp_path):
    def make_room():
        flash.is_full = next(asked) < 3
        return True

    queue, asked = Queue(tmp_path, LIMIT_BYTES, make_room), itertools.count(1)
    queue.add(line(0))
    flash.is_full = True
    queue.add(line(1))
    assert drain(Queue(tmp_path, LIMIT_BYTES)) == [line(0), line(1)]
