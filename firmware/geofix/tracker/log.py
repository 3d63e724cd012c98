"""The log: which fixes go into the track, when they are saved, and the events beside them."""

import json
import os
import struct
from array import array
from binascii import crc32

from geofix._core.kernel import copy_words
from geofix._core.words import words
from geofix._settings import DEFAULTS
from geofix._space import NO_SPACE, with_room
from geofix._viper import const
from geofix.receiver.fix import RTK_FIXED
from geofix.tracker import FIRST_STATES, Part
from geofix.tracker._digits import LOG_FIELDS, apart_mm, copy_fields, put_record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from geofix.receiver import Fix
    from geofix.tracker import Event, Tracker

# littlefs erases a block for every append, however short, so these decide how long a flash lasts.
_SAVE_S = const(38)
_SAVE_AT_REST_S = const(890)
# An RP2040 is deaf while it writes to its flash, so a save waits so long for the end of an epoch.
_QUIET_WITHIN_S = const(2)
_SHORTEST_LOSS_S = const(3)

# A tracker is moving if it gets far within _SETTLE_S, without being slow on the way.
_FAR_MM = const(15_000)
_SLOW_MM_S = const(300)
_RTK_FAR_MM = const(500)
_RTK_SLOW_MM_S = const(50)
_SETTLE_S = const(30)
_AT_REST_EVERY_S = const(60)

EVENTS_KB = const(100)
_LONGEST_NAME = const(64)
_FOLLOWS_LOSS = const(1 << 12)
_VERSION = const(1)
_ALWAYS_KNOWN = const(0b1100)  # the latitude and the longitude
_HEADER = const(5)
_CRC = const(4)
_ROOM = const(704)
_LONGEST_RECORD = const(72)  # with the block's CRC
_FLASH_BLOCK = const(4096)
_LARGEST_FILE = const(32768)
_LEAST_FILES = const(4)  # so that the loss of the oldest leaves most of the track
_CRAMPED_BYTES = const(65536)


class Log(Part):
    def __init__(self, tracker: "Tracker") -> None:
        settings = tracker.settings
        self._tracker = tracker
        most_kb, folder = settings["LOG_KB"], settings["LOG_FOLDER"].rstrip("/")
        if tracker.line.mount_failed and _is_on_the_flash(folder):
            # The card would later hide this folder. A download reads the usual one too.
            if folder == DEFAULTS["LOG_FOLDER"]:
                raise OSError("mount_log failed")
            most_kb, folder = min(most_kb, DEFAULTS["LOG_KB"]), DEFAULTS["LOG_FOLDER"]
        overwrite = settings["LOG_WHEN_FULL"] != "stop"
        self.file = LogFile(most_kb * 1024, overwrite, folder, tracker.complain)
        self.saves = 0
        self._rate = self._origin = None
        if settings["LOG_EVERY_S"] or settings["LOG_EVERY_M"]:
            from geofix.tracker._log_rate import Rate

            self._rate = Rate(settings)
        elif settings["LOG_EVERY_S"] is None:
            self._origin = words()  # where the tracker last stood, or had got to
        self._last_s = self._origin_s = self._moving_until_s = 0
        self._flags = _FOLLOWS_LOSS
        self._save_s, self._has_failed = _SAVE_AT_REST_S, False
        tracker.log = self

    def on_fix(self, fix: "Fix") -> None:
        now_s, gap_s, rate = self._tracker.seconds, self._tracker.gap_s, self._rate
        # A receiver that is set to a slow rate has long gaps too, but even ones.
        ends_a_silence = gap_s >= _SHORTEST_LOSS_S and 2 * gap_s > 3 * self._tracker.usual_gap_s
        if ends_a_silence or not fix.valid:
            self._flags = _FOLLOWS_LOSS
        if fix.valid and self._origin:
            self._add_by_motion(fix, self._origin)
        elif fix.valid and (self._flags or not rate or rate.is_due(fix, now_s - self._last_s)):
            self._add(fix)
            self._keep(now_s + _SAVE_S)
            if rate:
                fix.copy(rate.last)
        is_urgent = self.file.is_full() and not self._has_failed
        if is_urgent or (now_s >= self._save_s and not self._tracker.reader.uart.any()):
            self.flush()

    def on_second(self) -> None:
        if self._tracker.seconds >= self._save_s + _QUIET_WITHIN_S:
            self.flush()

    def store_event(self, event: "Event") -> None:
        if event.kind in FIRST_STATES:
            return
        file, fix, name, mean = self.file, event.fix, event.name, event.mean
        details = [
            str(event.kind)[:_LONGEST_NAME],
            None if name is None else str(name)[:_LONGEST_NAME],
            fix.horizontal_accuracy_mm or fix.accuracy_mm,
            fix.vertical_accuracy_mm,
            fix.correction_age_ms,
            mean and mean.count,
            mean and mean.spread_mm(),
            event.antenna_height_mm or None,
        ]
        while details[-1] is None:  # which leaves room for a third more events
            details.pop()
        # A full card is no reason for the other parts to give up anything.
        with_room(
            lambda: (self._tracker if _is_on_the_flash(file.folder) else file).make_room(),
            file.add_event,
            fix,
            details,
        )
        event.is_stored = True

    def make_room(self) -> bool:
        return _is_on_the_flash(self.file.folder) and self.file.make_room()

    def flush(self) -> None:
        self._save_s, self._has_failed = self._tracker.seconds + _SAVE_S, True
        self.saves += 1
        self.file.flush()
        self._save_s, self._has_failed = self._tracker.seconds + _SAVE_AT_REST_S, False

    close = flush

    def _add_by_motion(self, fix: "Fix", origin: array) -> None:
        """Every fix is added, since a ride shows only some way on. At rest most are taken back."""
        now_s, is_exact = self._tracker.seconds, fix.quality == RTK_FIXED
        far_mm = max(_RTK_FAR_MM if is_exact else _FAR_MM, 2 * (fix.horizontal_accuracy_mm or 0))
        slow_mm_s = _RTK_SLOW_MM_S if is_exact else _SLOW_MM_S
        away_mm, passed_s = apart_mm(origin, fix.llh), now_s - self._origin_s
        is_slow = (fix.speed_mm_s or 0) < slow_mm_s and away_mm <= slow_mm_s * passed_s
        is_far, is_still = away_mm > far_mm, is_slow or passed_s >= _SETTLE_S
        was_moving = now_s < self._moving_until_s
        if is_still and not (was_moving or is_far):
            self._flags |= self.file.take_back()
        self._add(fix)
        if was_moving or is_far:
            self._keep((now_s if was_moving else self._origin_s) + _SAVE_S)
        elif is_still and now_s - self._last_s >= _AT_REST_EVERY_S:
            self._keep(self._save_s)
        if is_far:
            self._moving_until_s = now_s + _SETTLE_S
        if is_far or is_still:
            copy_words(fix.llh, origin)
            self._origin_s = now_s

    def _add(self, fix: "Fix") -> None:
        self._flags = 0 if self.file.add(fix, self._flags) else _FOLLOWS_LOSS

    def _keep(self, save_s: int) -> None:
        self.file.keep()
        self._last_s, self._save_s = self._tracker.seconds, min(self._save_s, save_s)


def _is_on_the_flash(folder: str) -> bool:
    """And not on a card, which has another size. The folder need not be there yet."""
    return os.statvfs(folder)[:3] == os.statvfs("/")[:3]


def _size(path: str) -> int:
    try:
        return os.stat(path)[6]
    except OSError:
        return 0


def _append(path: str, block: bytearray, kind: bytes, end: int) -> None:
    """With its header and its CRC, for which the block has room."""
    data = memoryview(block)[: end + _CRC]
    struct.pack_into("<2sBH", data, 0, kind, _VERSION, end - _HEADER)
    struct.pack_into("<I", data, end, crc32(data[:end]))
    # littlefs keeps the old file until the new end is whole, and close makes it so.
    with open(path, "ab") as file:
        if file.write(data) != len(data):
            raise OSError(NO_SPACE)


class LogFile:
    """The track's ring of numbered files, and the events' file. docs/formats.md has the format.

    `add` gathers fixes in RAM, and `flush` appends them to the flash as one block.
    """

    def __init__(
        self,
        most_bytes: int,
        overwrite: bool,
        folder: str,
        complain: "Callable[[str, Exception], object]" = print,
    ) -> None:
        self.folder, self._complain = folder, complain
        self._most_bytes, self._overwrite = most_bytes, overwrite
        self.file_bytes = min(_LARGEST_FILE, most_bytes // _LEAST_FILES)
        self._sizes: dict[int, int] | None = None  # of the ring's files, by their numbers
        self._block = bytearray(_ROOM)
        self._now = array("i", [0] * (2 * LOG_FIELDS))
        self._last, self._last_kept = self._now[:], self._now[:]
        self._clear()

    def _clear(self) -> None:
        self._end = _HEADER
        for word in range(2 * LOG_FIELDS):
            self._last[word] = 0
        self.keep()

    def is_full(self) -> bool:
        return self._end > _ROOM - _LONGEST_RECORD

    def add(self, fix: "Fix", flags: int = 0) -> bool:
        """False if the block is full, as it can be when saves fail."""
        if self.is_full():
            return False
        self._end = self._put(self._block, self._end, fix, flags, self._last)
        self._flags |= flags
        return True

    def keep(self) -> None:
        """Put the fixes so far out of the reach of `take_back`."""
        self._kept_end, self._flags = self._end, 0
        copy_fields(self._last, self._last_kept)

    def take_back(self) -> int:
        """Drop the fixes since the last `keep` or save. Returns their flags."""
        self._end = self._kept_end
        copy_fields(self._last_kept, self._last)
        return self._flags

    def _note(self, field: int, value: "int | None") -> int:
        self._now[field] = value or 0
        return (value is not None) << field

    def _put(self, block: bytearray, at: int, fix: "Fix", flags: int, last: array) -> int:
        known = flags | _ALWAYS_KNOWN | self._note(0, fix.date) | self._note(1, fix.time_ms)
        known |= self._note(4, fix.height_mm) | self._note(5, fix.msl_mm)
        known |= self._note(6, fix.speed_mm_s) | self._note(7, fix.course_mdeg)
        known |= self._note(8, fix.quality) | self._note(9, fix.satellites)
        known |= self._note(10, fix.hdop_x100)
        block[at], block[at + 1] = known & 255, known >> 8
        return int(put_record(block, at + 2, self._now, fix.llh, last, known))

    def add_event(self, fix: "Fix", details: "Sequence[object]") -> None:
        """It is on the flash when this returns."""
        block, path = bytearray(_HEADER + _LONGEST_RECORD), self.folder + "/events.gfx"
        end = self._put(block, _HEADER, fix, 0, array("i", [0] * (2 * LOG_FIELDS)))
        block = block[:end] + json.dumps(details, separators=(",", ":")).encode() + bytes(_CRC)
        if _size(path) + len(block) > 1024 * EVENTS_KB:
            raise OSError("no room for events: download --erase")
        self._sizes = self._sizes or self._listing()  # which makes the folder
        _append(path, block, b"GE", len(block) - _CRC)

    def flush(self) -> None:
        """If it fails, the fixes are kept for another try."""
        if self._end > _HEADER:
            with_room(self.make_room, self._append_fixes)

    def _append_fixes(self) -> None:
        sizes, self._sizes = self._sizes or self._listing(), None  # trusted only on success
        size, number = self._end + _CRC, max(sizes) if sizes else 1
        # The files grow with the log, because the flash may run out long before its limit.
        share = max(sum(sizes.values()) // _LEAST_FILES // _FLASH_BLOCK, 1) * _FLASH_BLOCK
        if sizes.get(number, 0) + size > min(share, self.file_bytes):
            number += 1
        while sum(sizes.values()) + size > self._most_bytes:
            if not self._overwrite:
                raise OSError("the log is full")
            oldest = min(sizes)
            os.remove(self._path(oldest))
            del sizes[oldest]
        path, sizes[number] = self._path(number), sizes.get(number, 0) + size
        try:
            _append(path, self._block, b"GF", self._end)
            self._clear()
        except KeyboardInterrupt:  # closing the tracker saves again, and must not repeat them
            if _size(path) == sizes[number]:
                self._clear()
            raise
        self._sizes = sizes

    def make_room(self) -> bool:
        """For when the log's own file system is full. False if nothing more may go."""
        sizes, self._sizes = self._listing(), None
        if not self._overwrite or not any(sizes.values()):
            return False
        os.remove(self._path(min(sizes)))
        if sum(sizes.values()) < min(_CRAMPED_BYTES, self._most_bytes // 2):
            self._complain("log", OSError("room is short, so the track is cut"))
        return True

    def _path(self, number: int) -> str:
        return f"{self.folder}/{number:08d}.gfx"

    def _listing(self) -> "dict[int, int]":
        try:
            names = os.listdir(self.folder)
        except OSError:
            os.mkdir(self.folder)
            names = []
        return {
            int(name[:8]): _size(f"{self.folder}/{name}")
            for name in names
            if name[8:].lower() == ".gfx" and name[:8].isdigit()
        }
