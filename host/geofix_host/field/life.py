"""A tracker's life, drawn from one seed before it is lived."""

import cmath
import datetime
import math
from dataclasses import dataclass
from itertools import cycle
from random import Random
from typing import Any, NamedTuple

from geofix_host.errors import GeofixError
from geofix_host.field.route import Fence, TrueRoute

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86_400
BUTTON = 15
PICO_W_KB = 352  # what the default install leaves of its flash
CLEAR_M = 30  # so far from a fence's edge, there is no doubt of the side
HARDSHIPS = {
    "long-offline": "the link is down for two days",
    "login-page": "a Wi-Fi's login page answers in the server's place",
    "long-park": "the tracker is parked for the last two thirds of its life, or a day",
    "fence-edge": "it rests 2 m inside a fence",
    "near-wild": "a fix is 200 m out at rest",
    "slow-wild": "a slow receiver gives lone fixes 100 km out, as a fast one always does",
    "wild-run": "three fixes in a row are 100 km out",
    "wild-after-outage": "the first fix after an outage is 100 km out",
    "wild-at-start": "the first fix after a power cut is 100 km out",
    "no-remember": "the board file lacks REMEMBER, and the power is off across a crossing",
    "late-mark": "a point is marked just before a slow receiver's next fix",
    "cut-at-crossing": "the power is cut in the writes that follow a crossing",
    "no-room": "another file leaves the flash nine blocks",
}
_HOME, _PASTURE = Fence("home", 0j, 150), Fence("pasture", 1200 + 700j, 200, is_square=True)
_RANGE_M = 4000
_WILD_M = 100_000
# How far out the fixes are, how many there are, and the seconds of outage before them.
_WILD_HARDSHIPS = {
    "near-wild": (200, 1, 0),
    "wild-run": (_WILD_M, 3, 0),
    "wild-after-outage": (_WILD_M, 1, 5 * MINUTE_S),
}
_TROUBLES = ("down", "refusing", "failing", "closed", "silent", "answer lost")
_LAST_CALM_S = 10 * MINUTE_S  # in which all that waits can go
_LEFT_KB = 200  # of the flash, by the other file
_TICKS = 1 << 30
_MESSAGES = ("RMC GGA", "PVT")
_WAKE_S = 10  # about how long one lasts, with sky and a link
_CHANCE_IN_A_WAKE = 0.06  # of a power cut, and of wild fixes
_WOKEN_BEFORE_A_MARK_S = 45  # which is enough for a cold start
_FEWEST_SLEEPS = 20


@dataclass(frozen=True)
class Life:
    """All that is needed to live it again.

    A life at one fix a second has a display too, unless it sleeps.
    """

    seed: int
    days: float
    fix_every_s: int = 10
    flash_kb: int = PICO_W_KB
    hardships: tuple[str, ...] = ()
    has_cuts: bool = True
    sleep_s: int = 0

    def __post_init__(self) -> None:
        if unknown := sorted(set(self.hardships) - set(HARDSHIPS)):
            raise GeofixError(f"there is no {unknown[0]}: choose from {', '.join(HARDSHIPS)}")
        if self.sleep_s and self.fix_every_s != 1:
            raise GeofixError("a life that sleeps needs a fix every second")
        if self.days * DAY_S < _FEWEST_SLEEPS * self.sleep_s:
            raise GeofixError(f"a life must be as long as {_FEWEST_SLEEPS} of its sleeps")

    @property
    def command(self) -> str:
        words = [f"python -m geofix_host.field --seed {self.seed} --days {self.days}"]
        words += [f"--fix-every {self.fix_every_s} --flash-kb {self.flash_kb}"]
        words += [f"--sleep {self.sleep_s}"] * bool(self.sleep_s)
        words += [f"--with {name}" for name in self.hardships]
        return " ".join(words + ["--no-cuts"] * (not self.has_cuts))


class Happening(NamedTuple):
    seconds: float
    what: str
    how: tuple[Any, ...] = ()


def _in_any_direction(metres: float, random: Random) -> complex:
    return cmath.rect(metres, random.uniform(0, math.tau))


class Plan:
    """Each topic has random numbers of its own, so a hardship changes little else of a life."""

    def __init__(self, life: Life) -> None:
        self.life, self.seconds = life, round(life.days * DAY_S)
        self.fences = (_HOME, _PASTURE)
        self.has_display = life.fix_every_s == 1 and not life.sleep_s
        self.pole_mm = self.random("pole").randrange(500, 5000) if life.seed % 3 else 0
        self.report_every_s = 30 if self.has("long-offline") else max(30, 3 * life.fix_every_s)
        self.happenings: list[Happening] = []
        self.outages: list[tuple[int, int]] = []
        self.troubles: list[tuple[float, float, str]] = []  # of the link
        self.wild: dict[int, complex] = {}
        # Chance has its way between these two times. The hardships at rest come before.
        self._opening_s, self._busy_s = 2 * MINUTE_S, self.seconds - _LAST_CALM_S - 2 * life.sleep_s
        random = self.random("setting")
        before_new_year = datetime.timedelta(minutes=random.uniform(0.2, 0.8) * self.seconds // 60)
        self.start = datetime.datetime(random.randrange(2027, 2037), 1, 1) - before_new_year
        self.first_ticks_ms = _TICKS - random.randrange(1000, 600_000)
        self.messages = _MESSAGES[life.seed % 2] + " GSA GSV" * self.has_display
        lon = random.choice([random.uniform(-180, 180)] * 3 + [179.99])
        self.route = TrueRoute(random.uniform(-60, 60), lon)
        self._draw_the_route(self.random("route"))
        self.crossings = {fence: self._crossings_of(fence) for fence in self.fences}
        self._draw_the_reception(self.random("reception"))
        self._draw_the_link(self.random("link"))
        self._draw_the_marks(self.random("marks"))
        self._draw_the_power(self.random("power"))
        self._draw_the_other_file(self.random("flash"))
        self.happenings.sort(key=lambda happening: happening.seconds)

    def random(self, topic: str) -> Random:
        return Random(f"{self.life.seed} {topic}")

    def has(self, hardship: str) -> bool:
        return hardship in self.life.hardships

    @property
    def board_file(self) -> str:
        settings = {
            **{"UART": 0, "TX": 0, "RX": 1, "BUTTON": BUTTON},
            **({"SDA": 4, "SCL": 5, "PAGE_SECONDS": 0} if self.has_display else {}),
            **({} if self.has("no-remember") else {"REMEMBER": True}),
            **({"SLEEP_S": self.life.sleep_s} if self.life.sleep_s else {}),
            **({"ANTENNA_HEIGHT_M": self.pole_mm / 1000} if self.pole_mm else {}),
            "FENCES": {fence.name: fence.as_setting(self.route) for fence in self.fences},
            "WIFI": ("home", "secret"),
            "REPORT_TO": "http://example.org:5055",
            "DEVICE_ID": "bike",
            "REPORT_EVERY_S": self.report_every_s,
        }
        return "".join(f"{name} = {value!r}\n" for name, value in settings.items())

    def draw_a_wake(self, start_s: float) -> list[Happening]:
        """Chance alone would seldom hit one, and when each begins is known only as it is lived."""
        random = self.random(f"wake at {start_s:.0f}")
        if not self._opening_s < start_s < self._busy_s:
            return []
        if random.random() < _CHANCE_IN_A_WAKE:
            kinds = [how[:2] for name, how in _WILD_HARDSHIPS.items() if self.has(name)]
            error_m, fixes = random.choice([(_WILD_M, 1), *kinds])
            first_s = math.ceil(start_s) + random.randrange(1, _WAKE_S)
            seconds = range(first_s, first_s + fixes)
            self.wild |= dict.fromkeys(seconds, _in_any_direction(error_m, random))
        if not self.life.has_cuts or random.random() >= _CHANCE_IN_A_WAKE:
            return []
        in_write = random.choice([0, random.randint(1, 8)])
        after_s = 0 if in_write else random.uniform(0, _WAKE_S)
        return [Happening(start_s + after_s, "cut", (random.randrange(30), in_write))]

    def _add(self, seconds: float, what: str, *how: object) -> None:
        self.happenings.append(Happening(seconds, what, how))

    def _moments(self, random: Random, a_day: float, least: int = 1) -> list[int]:
        """Each is that of a fix, and no two are within two minutes."""
        slots = range(self._opening_s, self._busy_s, 2 * MINUTE_S)
        count = min(max(least, round(a_day * self.life.days)), len(slots))
        return sorted(random.sample(slots, count))

    def _on_a_fix(self, seconds: float) -> int:
        return math.ceil(seconds / self.life.fix_every_s) * self.life.fix_every_s

    def _draw_the_route(self, random: Random) -> None:
        route, usual_rest_s = self.route, min(HOUR_S, self.seconds / 20)
        parks_s = max(self.seconds / 3, self.seconds - DAY_S) if self.has("long-park") else math.inf
        self._draw_the_opening(random)
        while route.seconds < min(self._busy_s, parks_s):
            anywhere = _in_any_direction(random.uniform(0, _RANGE_M), random)
            stop = random.choice([anywhere, *(f.centre + anywhere / 50 for f in self.fences)])
            if abs(stop - route.end) > 10 * CLEAR_M and self._is_clear(route.end, stop):
                route.ride(stop, random.uniform(4, 25))
                route.rest(2 * MINUTE_S + min(random.expovariate(1), 4) * usual_rest_s)
        route.rest(self.seconds)
        for leg in route.legs:
            if not leg.velocity:
                self._add(leg.start_s + MINUTE_S, "look")
                self._add(leg.end_s - 1, "look")

    def _draw_the_opening(self, random: Random) -> None:
        """Each hardship at rest has a rest of its own, in which nothing else happens."""
        route, every_s = self.route, self.life.fix_every_s
        route.rest(3 * MINUTE_S)
        for name, (error_m, fixes, outage_s) in _WILD_HARDSHIPS.items():
            if self.has(name):
                wild_s = round(route.seconds) + 3 * MINUTE_S + outage_s
                self.outages.append((wild_s - outage_s, wild_s))
                seconds = range(wild_s, wild_s + fixes * every_s)
                self.wild |= dict.fromkeys(seconds, _in_any_direction(error_m, random))
                route.rest(6 * MINUTE_S + outage_s)
        if self.has("fence-edge"):
            route.ride(_HOME.reach_m - 2, 5)
            route.rest(30 * MINUTE_S + 8 * self.life.sleep_s)
            route.ride(0j, 5)
        self._opening_s = int(route.seconds // MINUTE_S) * MINUTE_S
        route.rest(2 * MINUTE_S)

    def _is_clear(self, start: complex, stop: complex) -> bool:
        """Whether a ride neither grazes a fence nor ends near one's edge."""
        way = [start + (stop - start) * step / 200 for step in range(201)]
        return all(
            abs(depth_m) > 2 * CLEAR_M
            for fence in self.fences
            for depth_m in (fence.depth_m(stop), max(map(fence.depth_m, way)))
        )

    def _crossings_of(self, fence: Fence) -> list[tuple[int, bool]]:
        """The second of each true crossing, and whether it was inwards."""
        found, was_inside = [], fence.depth_m(0j) > 0
        for leg in self.route.legs:
            for second in range(int(leg.start_s), int(leg.end_s) + 2) if leg.velocity else ():
                if (fence.depth_m(self.route.place(second)) > 0) != was_inside:
                    was_inside = not was_inside
                    found.append((second, was_inside))
        return found

    def _draw_the_reception(self, random: Random) -> None:
        longest_s = min(30 * MINUTE_S, self.seconds // 30)
        for start_s in self._moments(random, 4, 2):
            end_s = start_s + random.randrange(10, longest_s)
            self.outages.append((start_s, min(end_s, self._busy_s)))
        if self.life.sleep_s:  # in a shed
            start_s = random.randrange(self._opening_s, self._busy_s)
            self.outages.append((start_s, min(start_s + self.seconds // 4, self._busy_s)))
        has_wild_fixes = self.life.fix_every_s == 1 or self.has("slow-wild")
        for moment in self._moments(random, 4, 4) if has_wild_fixes else ():
            if not any(start <= moment < end + 2 * MINUTE_S for start, end in self.outages):
                self.wild[moment] = _in_any_direction(_WILD_M, random)

    def _draw_the_link(self, random: Random) -> None:
        troubles = random.sample(_TROUBLES, len(_TROUBLES))
        troubles = ["login page"] * self.has("login-page") + troubles
        usual_s, now_s = min(2 * HOUR_S, self.seconds / 12), 0.0
        if self.has("long-offline"):
            now_s = min(2 * DAY_S, self._busy_s)
            self._trouble(MINUTE_S, now_s, "down")
        for trouble in cycle(troubles):
            start_s = now_s + 5 * MINUTE_S + random.uniform(0, usual_s)
            now_s = start_s + random.uniform(0.2, 1) * usual_s
            if now_s > self._busy_s:
                return
            self._trouble(start_s, now_s, trouble)

    def _trouble(self, start_s: float, end_s: float, trouble: str) -> None:
        self.troubles.append((start_s, end_s, trouble))
        self._add(start_s, "link", trouble)
        self._add(end_s, "link", "taking")

    def _draw_the_marks(self, random: Random) -> None:
        after_fix_s = self.life.fix_every_s - 0.5 if self.has("late-mark") else 0.5
        for number, moment in enumerate(self._moments(random, 12, 8)):
            at_s = moment + MINUTE_S + after_fix_s
            if self.life.sleep_s:
                self._add(at_s - _WOKEN_BEFORE_A_MARK_S, "rouse")
            is_by_button = self.life.fix_every_s == 1 and number % 2
            self._add(at_s, "press" if is_by_button else "mark", number)
            if number % 8 == 2:
                self._cut(at_s - 0.1, random.randrange(30), in_write=random.randint(1, 6))
            elif number % 8 == 6:
                self._cut(at_s + 0.01, random.randrange(30))

    def _draw_the_power(self, random: Random) -> None:
        longest_s = min(20 * MINUTE_S, self.seconds // 30)
        for moment in self._moments(random, 1):
            off_s = min(random.randrange(longest_s), self._busy_s - moment)
            self._cut(moment + random.uniform(0, 20), off_s)
        for moment in self._moments(random, 2, 2):
            self._cut(moment + 20, random.randrange(30), in_write=random.randint(1, 20))
        crossings_s = [second for second, _ in self.crossings[_HOME] if second < self._busy_s]
        if self.has("no-remember"):
            self._add(crossings_s[0] - 15, "cut", MINUTE_S, 0)
        if self.has("wild-at-start"):
            (moment,) = self._moments(random, 0)
            self._add(moment - 0.2, "cut", 0, 0)
            self.wild[moment] = _in_any_direction(_WILD_M, random)
        for second in crossings_s if self.has("cut-at-crossing") else ():
            told_s = self._on_a_fix(second) + self.life.fix_every_s
            self._add(told_s, "cut", 1, random.randint(1, 8))

    def _cut(self, seconds: float, off_s: int, in_write: int = 0) -> None:
        """Not as a crossing is told, nor as the tracker meets a wild fix: those are hardships."""
        near_s = 3 * self.life.fix_every_s + 10
        since_s, until_s = seconds - near_s, seconds + near_s * (1 + in_write // 3)
        crossings_s = (second for each in self.crossings.values() for second, _ in each)
        is_at_a_crossing = any(since_s <= second <= until_s for second in crossings_s)
        is_at_a_wild_fix = any(since_s <= second <= until_s + off_s for second in self.wild)
        if self.life.has_cuts and not (is_at_a_crossing or is_at_a_wild_fix):
            self._add(seconds, "cut", off_s, in_write)

    def _draw_the_other_file(self, random: Random) -> None:
        """It takes the room that it finds, up to a share of the flash, and later goes again."""
        share_kb = max(self.life.flash_kb - _LEFT_KB, 0)
        if self.has("no-room"):
            self._add(1, "fill", self.life.flash_kb - 9 * 4 - 8)
            self._add(self._busy_s / 2, "free")
            return
        moments = self._moments(random, 0.5, 2)
        for start_s, end_s in zip(moments[::2], moments[1::2], strict=False):
            self._add(start_s + 45, "fill", share_kb)
            self._add(end_s + 45, "free")
