"""Runs on emu:xtensa: what an ESP32's firmware has and QEMU lacks. It prints what the world sees.

All of this is in the heap that is being tested, so it is one module, which stands for several.
"""

import errno
import gc
import sys
import time

import uctypes

platform = "esp32"
TIMER_WAKE = 4
HEAP_DATA = STA_IF = AF_INET = SOCK_STREAM = 0
POLLOUT, POLLERR, POLLHUP = 4, 8, 16
STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD = 201, 202
own_bytes = 0
_plan = _sent = _started_ms = None


def install(chip, address, size, plan):
    """The receiver's bytes are at `address`. `plan` has the seconds of what is to happen."""
    global _plan, _sent, _started_ms
    _plan, _sent, _started_ms = plan, uctypes.bytearray_at(address, size), time.ticks_ms()
    implementation._machine = "Generic module with " + chip
    for name in "sys gc machine network socket select esp32".split():
        sys.modules[name] = sys.modules[__name__]


def __getattr__(name):
    return getattr(gc if hasattr(gc, name) else sys, name)


def mem_alloc():
    """Without this module, so that the loader takes on all that it would on a real board."""
    return gc.mem_alloc() - own_bytes


def mem_free():
    return gc.mem_free() + own_bytes


class implementation:
    _mpy = sys.implementation._mpy


def _seconds():
    return time.ticks_diff(time.ticks_ms(), _started_ms) // 1000


def _is_time_for(what):
    start, end = _plan[what]
    return start <= _seconds() < end


def _nothing(*arguments, **named):
    pass


def wake_reason():
    return 0  # after a power-up


def unique_id():
    return b"\x24\x0a\xc4\x00\x00\x01"


def idf_heap_info(kind):
    return [(143_500, 19_000, 19_000, 19_000)]


def getaddrinfo(host, port, family, kind):
    return [(family, kind, 0, "", ("127.0.0.1", port))]


class RTC:
    datetime = _nothing


class Pin:
    __init__ = init = _nothing
    IN = PULL_UP = 0

    def value(self):
        return not _is_time_for("press")


class UART:
    """The bytes come at an even rate, and Ctrl-C follows the last."""

    __init__ = write = _nothing
    at = 0

    def any(self):
        if len(_sent) == UART.at:
            gc.collect()
            print("AT REST", mem_alloc())
            raise KeyboardInterrupt
        tenths = time.ticks_diff(time.ticks_ms(), _started_ms) // 100
        return min(tenths * (len(_sent) // _plan["seconds"]) // 10, len(_sent)) - UART.at

    def readinto(self, buffer, count):
        buffer[:count] = _sent[UART.at : UART.at + count]
        UART.at += count
        return count


class I2C:
    __init__ = _nothing

    def writeto(self, address, data):
        self.writevto(address, (data,))

    def writevto(self, address, pieces):
        if _is_time_for("watch"):
            print("I2C", _seconds(), b"".join(map(bytes, pieces)).hex())


class WLAN:
    __init__ = active = _nothing
    is_joined = False

    def connect(self, name, password):
        self.is_joined = True

    def disconnect(self):
        self.is_joined = False

    def isconnected(self):
        """An ESP32 goes on trying until it is told to stop."""
        return self.is_joined and not _is_time_for("no Wi-Fi")

    def status(self):
        return STAT_NO_AP_FOUND

    def ifconfig(self):
        return "192.168.100.100", "255.255.255.0", "192.168.100.1", "192.168.100.1"


class socket:
    __init__ = setblocking = close = _nothing
    reply = None

    def connect(self, address):
        raise OSError(errno.EINPROGRESS)

    def write(self, request):
        if not _is_time_for("no server"):
            print("SERVER", _seconds(), request)
            self.reply = _plan["reply"]
        return len(request)

    def read(self, count):
        bytearray(count)  # as the firmware does, before it knows how much has come
        reply, self.reply = self.reply, None
        return reply


class poll:
    register = _nothing

    def poll(self, ms):
        return [(None, POLLOUT)]

    def ipoll(self, ms):
        time.sleep_ms(ms and 100)  # a long nap, since idle steps would take most of the run
        return (None,)
