"""A Reporter or an Ntrip on MicroPython's unix port, which a test drives step by step."""

import ast
import json
import select
import time
from pathlib import Path

from servers import PATIENCE_S
from support import gga, rmc

HEAP_KB = 400  # mostly for compiling the library, with 64-bit words
NOON = 1_735_041_600  # 2024-12-24, in Unix seconds
LIMIT_MS = 20_000  # for a server to answer
AWKWARD = 'a"b\\ &id=c/d+e#f%41\r\nX: \x85☃é'  # a name


class BoardError(Exception):
    pass


def epoch(second=0, where="4404.1234567,N,12118.7654321,W", motion=",", **others):
    """A receiver's sentences for so long after NOON."""
    clock = f"12{second // 60:02.0f}{second % 60:05.2f}"
    return rmc(clock, "241224", where, motion) + gga(where, clock=clock, **others)


class UnixBoard:
    def __init__(self, unix_port):
        self._process = unix_port.start(Path(__file__).with_name("board_side.py"), HEAP_KB)

    def __call__(self, source):
        """Runs statements, or gives an expression's value, among the names of board_side.py."""
        print(json.dumps(source), file=self._process.stdin, flush=True)
        assert select.select([self._process.stdout], [], [], PATIENCE_S)[0], "the board blocks"
        value, error = ast.literal_eval(self._process.stdout.readline())
        if error:
            raise BoardError(error)
        return value

    def switch_off(self):
        with self._process:
            self._process.kill()

    def start_reporter(self, **settings):
        self._set({"DEVICE_ID": "bike"} | settings)
        self("from geofix.report import Reporter; client = Reporter(settings, folder='queue')")

    def start_ntrip(self, **settings):
        self._set(settings)
        self("from geofix.receiver import Reader; from geofix.report import Ntrip")
        self("client = Ntrip(settings, Reader(uart, geoid=False))")

    def _set(self, settings):
        for name, value in settings.items():
            self(f"settings.{name} = {value!r}")

    def hear(self, data):
        self(f"for fix in fixes({data!r}): client.on_fix(fix)")

    def report(self, data=None, event=None, name=None):
        return self(f"client.report(fixes({data or epoch()!r})[0], {event!r}, {name!r})")

    def report_seconds(self, seconds):
        for second in seconds:
            self.report(epoch(second))

    def pass_ms(self, ms):
        self(f"clock.now += {ms}")

    def tick(self, times=1):
        self(f"for _ in range({times}): client.tick(); real_time.sleep_us(200)")

    def tick_until(self, condition, rest_us=200):
        """`condition` is an expression for the board, or a function of the test's."""
        if isinstance(condition, str):
            return self(f"tick_until(lambda: {condition}, {rest_us})")
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, f"timed out, and the last fault is {self.fault}"
            self.tick()

    @property
    def fault(self):
        return self("client.link.fault")

    def next_fault(self):
        self.tick_until(f"client.link.faults > {self('client.link.faults')}")
        return self.fault

    def send_all(self):
        """Which must go without a new fault."""
        faults = self("client.link.faults")
        self.tick_until(f"not client.waiting or client.link.faults > {faults}")
        assert self("client.link.faults") == faults, self.fault
