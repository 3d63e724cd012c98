"""Keeps the receiver in the board file's mode, and never waits for an answer."""

from geofix._viper import const
from geofix.receiver.setup import nmea_sentence, ubx_frame
from geofix.receiver.setup.modes import UBX_CFG, mediatek_command, ublox_commands
from geofix.receiver.text import replace_parser
from geofix.tracker import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.receiver import Fix
    from geofix.tracker import Tracker

_ANSWER_S = const(2)
_GAP_S = const(3)  # between epochs, in which the receiver may have restarted
_REPEAT_S = const(60)  # because a restart while there is no fix may show no sign


class Mode(Part):
    """Tries each maker's command in turn, and from then on begins with the one that worked.

    It sends only just after an epoch, because any byte would wake a receiver in standby.
    """

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker, self._mode = tracker, tracker.settings["RECEIVER_MODE"]
        # Each with the id that a u-blox acknowledges, or None for MediaTek's.
        self._commands: list[tuple[int | None, bytes]] = [
            (message_id, ubx_frame(UBX_CFG, message_id, payload))
            for message_id, payload in ublox_commands(self._mode)
        ]
        self._commands.append((None, nmea_sentence(mediatek_command(self._mode))))
        self._index = self._tries = self._sent_s = self._epoch_s = 0
        self._is_due, self._is_set = True, False
        self._had_fix = self._has_mediatek_agreed = False
        tracker.reader.protocol("ubx")
        # A parser, since a handler would take the place of the user's own.
        replace_parser(tracker.reader.protocol("nmea"), b"PMTK001", self._pmtk001)

    def on_fix(self, fix: "Fix") -> None:
        seconds = self._tracker.seconds
        if (self._had_fix and not fix.valid) or seconds - self._epoch_s > _GAP_S:
            self._is_due = True
        self._had_fix, self._epoch_s = fix.valid, seconds
        if self._tries:
            self._follow_up(seconds - self._sent_s)
        # Once the line is heard, `set_up_receiver` has run, and cannot take this one's answer.
        elif self._tracker.line.heard and (self._is_due or seconds - self._sent_s >= _REPEAT_S):
            self._is_due = False
            self._send()

    def _send(self) -> None:
        self._take_answer()  # forget an old one
        self._tries, self._sent_s = self._tries + 1, self._tracker.seconds
        self._tracker.reader.uart.write(self._commands[self._index][1])

    def _follow_up(self, waited_s: int) -> None:
        answer = self._take_answer()
        if answer:
            self._finish(True)
        elif answer is False or waited_s >= _ANSWER_S:
            self._index = (self._index + 1) % len(self._commands)
            if self._tries < len(self._commands):
                self._send()
            else:
                self._finish(False)

    def _take_answer(self) -> "bool | None":
        message_id = self._commands[self._index][0]
        if message_id is not None:
            return self._tracker.reader.acknowledged(UBX_CFG, message_id)
        has_agreed, self._has_mediatek_agreed = self._has_mediatek_agreed, False
        return has_agreed or None

    def _finish(self, is_set: bool) -> None:
        was_set, self._is_set, self._tries = self._is_set, is_set, 0
        if not is_set:
            self._tracker.complain("RECEIVER_MODE", OSError("no receiver accepted " + self._mode))
        elif not was_set and self._tracker.console:
            self._tracker.console.tell("MODE", {"name": self._mode})

    def _pmtk001(self, data: bytearray, at: int) -> bool:
        if data.startswith(b"$PMTK001,886,3", at):
            self._has_mediatek_agreed = True
        return True
