"""What users may pass for a position. This is source text, so that every Python can run it."""

HELPERS = """
from array import array
from geofix import local, precise

# One place, by PROJ, with a longitude word past the small integers.
LLH = (-458765432, -1705001234, 30123, -11, -46, 4)
ECEF = (-438719892, -73415560, -455572627, -15, 30, -14)
# With no negative word, so that an unsigned array holds the same values.
EAST_LLH, EAST_ECEF = (450000000, 0, 0, 0, 0, 0), (637813700, 0, 0, 0, 0, 0)

def not_positions(values):
    words = array("i", values)
    wrong = [bytes(16), bytes(24), bytearray(24), "x" * 24, memoryview(bytes(24))]
    wrong += [bytes(words), memoryview(bytearray(bytes(words))), words[:5], words[:0]]
    wrong += [memoryview(words)[1:], memoryview(words)[:5]]
    others = [array(code, [1] * 24) for code in "bBhH"]
    others += [array(code, [0.5] * 6) for code in "fd"]
    return wrong + others + [memoryview(other) for other in others]

def is_refused(function, *arguments):
    before = [list(each) for each in arguments]
    try:
        function(*arguments)
    except ValueError:
        return [list(each) for each in arguments] == before
    return False

def wrongly_taken(function, values):
    taken = []
    for wrong in not_positions(values):
        good = array("i", values)
        for out in (good[:], memoryview(good[:])):
            if not (is_refused(function, wrong, out) and is_refused(function, good, wrong)):
                taken.append(repr(wrong))
    if not is_refused(function, array("i", values), array("I", values)):
        taken.append("an unsigned output")
    return taken

def wrong_overlaps(function, values):
    apart, wrong = precise.words(), []
    function(array("i", values), apart)
    for at in range(13):
        shared = array("i", (7,) * 6 + values + (7,) * 6)
        right = shared[:at] + apart + shared[at + 6 :]
        function(memoryview(shared)[6:12], memoryview(shared)[at : at + 6])
        if shared != right:
            wrong.append(at)
    return wrong

def spoiling_overlaps(function, values):
    views = [memoryview(array("i", (7,) * 6 + values + (7,) * 6)) for _ in range(13)]
    return [
        at for at, view in enumerate(views) if not is_refused(function, view[6:12], view[at:][:6])
    ]

def taken_by_local():
    here = array("i", LLH)
    origin = local.Origin(here)
    fence = local.Fence([here, (-458000000,) + LLH[1:], (LLH[0], -1704000000) + LLH[2:]])
    calls = (
        lambda wrong: local.distance_mm(wrong, wrong),
        lambda wrong: local.bearing_mdeg(here, wrong),
        fence.contains,
        origin.enu_mm,
        local.Mean().add,
    )
    wrongs = not_positions(EAST_LLH)
    wrongs += [memoryview(bytearray(bytes(array("i", values)))) for values in (LLH, ECEF)]
    wrongs += [bytes(array("i", values)) for values in (LLH, ECEF)]
    # Any six whole numbers are a position here.
    wrongs = [each for each in wrongs if tuple(each) != EAST_LLH]
    return [
        (number, repr(wrong))
        for number, call in enumerate(calls)
        for wrong in wrongs
        if not is_refused(call, wrong)
    ]
"""

# Each gives a list of the cases that went wrong.
CHECKS = [
    "wrongly_taken(precise.ecef2geodetic, EAST_ECEF)",
    "wrongly_taken(precise.geodetic2ecef, EAST_LLH)",
    "wrong_overlaps(precise.ecef2geodetic, ECEF)",
    "wrong_overlaps(precise.geodetic2ecef, LLH)",
    # The first is refused only after the work is done, for being 100.001 km deep.
    "spoiling_overlaps(precise.ecef2geodetic, (627813600, 0, 0, 0, 0, 0))",
    "spoiling_overlaps(precise.geodetic2ecef, (900000001, 0, 0, 0, 0, 0))",
    "taken_by_local()",
]
