"""The board's `time`. It passes only in a sleep, and stands still while the host has its turn."""

from time import gmtime, mktime  # noqa: F401

from geofix_host.field.onboard import host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TICKS = 1 << 30  # the period of a 32-bit board's ticks
_NAP_MS = 20
_BRISK_NAPS = 4  # after anything has happened, since the tracker works in short steps
_BUSY_POLLS = 1000  # with no sleep between them
_FIRST_RTC_S = 1_609_459_200  # a Pico's clock starts in 2021

localtime = gmtime
hand_over: "Callable[[], object]" = bool  # gives the host its turn
hosts_turn_ms = 0
bite_ms: "int | None" = None  # when the watchdog restarts the board
longest_nap_ms = _NAP_MS
_ticks_ahead_ms = _rtc_ahead_ms = _brisk_naps = _vain_polls = 0


def start(now_ms: int, ticks: int) -> None:
    global _ticks_ahead_ms, hosts_turn_ms
    host.now_ms = hosts_turn_ms = now_ms
    _ticks_ahead_ms = ticks - now_ms
    set_rtc(_FIRST_RTC_S)


def set_rtc(unix_s: int) -> None:
    global _rtc_ahead_ms
    _rtc_ahead_ms = 1000 * unix_s - host.now_ms


def time() -> int:
    return (host.now_ms + _rtc_ahead_ms) // 1000


def ticks_ms() -> int:
    return (host.now_ms + _ticks_ahead_ms) % _TICKS


def ticks_us() -> int:
    return 1000 * ticks_ms() % _TICKS


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % _TICKS


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2


def sleep_ms(ms: int) -> None:
    global _vain_polls
    _vain_polls, end_ms = 0, host.now_ms + max(ms, 0)
    while True:
        reached_ms = min(end_ms, hosts_turn_ms)
        if bite_ms is not None and bite_ms <= reached_ms:
            host.now_ms = bite_ms
            host.ask("restart")
        host.now_ms = max(host.now_ms, reached_ms)
        if end_ms < hosts_turn_ms:
            return
        hand_over()


def sleep_us(us: int) -> None:
    sleep_ms(-(-us // 1000))


def sleep(seconds: float) -> None:
    sleep_ms(round(1000 * seconds))


def stir() -> None:
    """Something has happened, to which the tracker may want to attend."""
    global _brisk_naps
    _brisk_naps = _BRISK_NAPS


def poll_in_vain() -> None:
    """A loop that polls without a pause naps here, or its time would never pass."""
    global _vain_polls
    _vain_polls += 1
    if _vain_polls > _BUSY_POLLS:
        nap()
        _vain_polls = _BUSY_POLLS


def nap(ms: int = _NAP_MS) -> None:
    """The pause between two steps, which is long while nothing happens.

    It stands in for the library's too. A shorter one is part of an exchange, and is left as it is.
    """
    global _brisk_naps
    _brisk_naps -= 1
    idle_ms = min(longest_nap_ms, hosts_turn_ms - host.now_ms)
    if bite_ms is not None:
        idle_ms = min(idle_ms, (bite_ms - host.now_ms) // 2)
    sleep_ms(idle_ms if _brisk_naps < 0 and idle_ms > ms >= _NAP_MS else ms)
