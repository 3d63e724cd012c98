"""A simulated year, the longest lives first. Only `make soak` collects this file."""

from random import Random

import pytest

from geofix_host.field.life import HARDSHIPS, Life
from scenes import judge, name_of

pytestmark = pytest.mark.usefixtures("micropython")
CHANCE = 0.25
# The first excuses gaps in a whole life's reports, so it is kept to a few lives. The second
# leaves a flash that holds only an hour or so, and has its own short life in test_lives.py.
NOT_DRAWN = ("long-offline", "no-room")


def hard(seed, days, fix_every_s=10, sure=(), sleep_s=0):
    """A life with the hardships that are sure, and each of the others by chance."""
    random = Random(f"{seed} hardships")
    drawn = [name for name in HARDSHIPS if name not in NOT_DRAWN and random.random() < CHANCE]
    return Life(seed, days, fix_every_s, hardships=(*sure, *drawn), sleep_s=sleep_s)


def sleeper(seed, days, sleep_s, sure=()):
    return hard(seed, days, 1, sure, sleep_s)


YEAR = [
    Life(100, 30, has_cuts=False),
    *(hard(seed, 30, 30) for seed in range(101, 110)),
    sleeper(179, 20, 4 * 3600),
    sleeper(180, 6, 3600),
    sleeper(181, 2.5, 1800, sure=["long-offline"]),
    sleeper(182, 1, 600),
    *(sleeper(seed, 0.25, 300) for seed in (183, 184)),
    *(hard(seed, 0.5, 1) for seed in (111, 112)),
    *(hard(seed, 2.5, sure=["long-offline"]) for seed in range(113, 117)),
    *(hard(seed, 2) for seed in range(118, 123)),
    *(hard(seed, 0.25) for seed in range(123, 179)),
]


def test_it_is_a_year_of_hardships():
    assert sum(life.days for life in YEAR) == 365
    assert {name for life in YEAR for name in life.hardships} == set(HARDSHIPS) - {"no-room"}


@pytest.mark.parametrize("life", YEAR, ids=name_of)
def test_a_life(life):
    judge(life)
