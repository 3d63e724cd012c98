"""Write the board's sine table, and the constants that follow from ellipsoid.py's WGS84.

A test checks that they are up to date.
"""

import re
from pathlib import Path

from mpmath import atan, binomial, ceil, chebyfit, floor, mp, mpf, nint, pi, sinpi, sqrt

from geofix.ellipsoid import WGS84

_LIBRARY = Path(__file__).parents[1] / "firmware/geofix"
KERNEL = _LIBRARY / "_core/_kernel_viper.py"
SINES = _LIBRARY / "_core/_sines.py"
VECTORS = _LIBRARY / "local/_vectors.py"
PROJECTION = _LIBRARY / "utm/_projection.py"
_STEPS = 180
_STEP_E7 = 900_000_000 // _STEPS
_BLOCK = re.compile(r"(?<=# Begin of constants from tools/make_tables.py\n).*?(?=# End of)", re.S)

_UTM_SCALE = "0.9996"
_ANGLE_UNITS = 10**7 << 12  # in a degree, as _core/long_integers.py counts them
# Each row is a term's factors of n, n^2, n^3 and n^4, where n is the third flattening. Two series
# are from Karney's "On auxiliary latitudes" (2024). Alpha and beta are equations 35 and 36 of his
# "Transverse Mercator with an accuracy of a few nanometers" (2011).
_UTM_SERIES = {
    "TO_CONFORMAL": (
        "-2 2/3 4/3 -82/45",
        "0 5/3 -16/15 -13/9",
        "0 0 -26/15 34/21",
        "0 0 0 1237/630",
    ),
    "FROM_CONFORMAL": (
        "2 -2/3 -2 116/45",
        "0 7/3 -8/5 -227/45",
        "0 0 56/15 -136/35",
        "0 0 0 4279/630",
    ),
    "ALPHA": (
        "1/2 -2/3 5/16 41/180",
        "0 13/48 -3/5 557/1440",
        "0 0 61/240 -103/140",
        "0 0 0 49561/161280",
    ),
    "MINUS_BETA": (
        "-1/2 2/3 -37/96 1/360",
        "0 -1/48 -1/15 437/1440",
        "0 0 -17/480 37/840",
        "0 0 0 -4397/161280",
    ),
}


def _arctangent() -> list[int]:
    """The odd terms, in millidegrees. They sum to 45 degrees, so that the axes come out exact."""
    fit = chebyfit(lambda t2: atan(sqrt(t2)) / sqrt(t2) * 180_000 / pi, [0, 1], 5, asc=True)
    later = [int(nint(term)) for term in fit[1:]]
    return [45_000 - sum(later), *later]


def _kernel_constants() -> str:
    a_cm, flattening = mpf(WGS84.a) * 100, mpf(WGS84.f)
    e2 = flattening * (2 - flattening)
    radian = pi / 180 / 10**7 * 2**38
    excess_q11 = (ceil(radian) - radian) * 2**11
    turn = -(2**24) / radian
    middle = mpf("1.14") * a_cm / 2**16  # 1 / r is close to 2 m / (r^2 + m^2) near r = m
    rows = [
        ("A_CM", a_cm, "the semi-major axis"),
        ("E_1", floor(e2 * 2**22), "E in Q22"),
        ("E_0", e2 * 2**22 % 1 * 2**15, "and 15 more bits"),
        ("HALF_E_A", e2 * a_cm * 128, "Q8 cm; twice this is N - a's term in sin^2, in Q9"),
        ("STEPS", _STEPS, "of the sine table, in a right angle"),
        ("STEP_E7", _STEP_E7, ""),
        ("STEPS_Q22", mpf(2**37) / _STEP_E7, "steps in 2^15 times 1e-7 degree"),
        ("RADIAN_Q38", ceil(radian), "Q38 radians in 1e-7 degree, rounded up"),
        ("RADIAN_EXCESS_1", floor(excess_q11), "what that rounding added, in Q11"),
        ("RADIAN_EXCESS_0", excess_q11 % 1 * 2**16, "and 16 more bits"),
        ("TURN_1", floor(turn), "Q12 of 1e-7 degree in minus a Q26 radian"),
        ("TURN_0", turn % 1 * 2**12, "and 12 more bits"),
        *(
            (
                f"BULGE_{n}",
                a_cm * 512 * binomial(-0.5, n) * (-e2) ** n,
                f"the term of N - a in sin^{2 * n}, Q9 cm",
            )
            for n in range(2, 5)
        ),
        ("CURVE_1", -3 * e2 * 128 * 2**15, "-3 E, for a bulge in units of 128 cm, Q15"),
        ("CURVE_2", 3 * (1 - e2) * 2**37 / a_cm, "3 (1 - E) / a, likewise, Q23"),
        *(
            (f"ATAN_{2 * n + 1}", term, "" if n else "a Chebyshev fit, in millidegrees")
            for n, term in enumerate(_arctangent())
        ),
        ("NEAREST_SQUARED", (mpf(625_000_000) / 2**16) ** 2, "radii in units of 2^16 cm"),
        ("FARTHEST_SQUARED", (mpf(838_500_000) / 2**16) ** 2, ""),
        ("MIDDLE_SQUARED", middle**2, "1 / r is close to 2 m / (r^2 + m^2) for this m"),
        ("STEEPER", 2 * middle * e2 * a_cm / 2**16 * 128, "2 m E a, for a quotient in Q20"),
    ]
    return "".join(
        f"_{name} = const({int(nint(value))})" + (f"  # {comment}\n" if comment else "\n")
        for name, value, comment in rows
    )


def _vector_constants() -> str:
    return (
        f"EQUATORIAL_RADIUS = {round(WGS84.a)}e4\n"
        f"_INVERSE_FLATTENING_E9 = {round(10**9 / WGS84.f):_}\n"
    )


def _projection_constants() -> str:
    n = mpf(WGS84.f) / (2 - mpf(WGS84.f))
    radius_um = WGS84.a / (1 + n) * (1 + n**2 / 4 + n**4 / 64) * mpf(_UTM_SCALE) * 10**6
    text = f"_RADIUS_UM = {int(nint(radius_um)):_}"
    text += f"  # of the sphere with the same meridian, times the scale {_UTM_SCALE}\n"
    for name, rows in _UTM_SERIES.items():
        first, *later = (
            sum(mpf(factor) * n**power for power, factor in enumerate(row.split(), 1))
            for row in rows
        )
        angle = int(nint(first * 180 / pi * _ANGLE_UNITS))
        text += f"_{name} = ({angle:_}, {', '.join(f'{float(term):.7e}' for term in later)})\n"
    return text


def _sine_entry(step: int) -> str:
    sine_q46 = int(nint(sinpi(mpf(step) / (2 * _STEPS)) * 2**46))
    # 2^30 is no small integer, and a long one would stay in RAM for ever.
    head_q30 = min((sine_q46 + 2**15) >> 16, 2**30 - 1)
    return f"{head_q30}, {sine_q46 - (head_q30 << 16)},"


def _sines() -> str:
    entries = [_sine_entry(step) for step in range(_STEPS + 1)]
    lines = "".join(f"    {' '.join(entries[n : n + 4])}\n" for n in range(0, len(entries), 4))
    return (
        '"""The sine of every half degree from 0 to 90. tools/make_tables.py writes this file."""'
        "\n\n"
        "from array import array\n\n"
        "# Two words for each: the sine times 2^30, and what that leaves, times 2^46.\n"
        f'# fmt: off\nSINES = array("i", [\n{lines}])\n# fmt: on\n'
    )


def generated() -> dict[Path, str]:
    """The files as they should be."""
    with mp.workdps(40):
        blocks = {
            KERNEL: _kernel_constants(),
            VECTORS: _vector_constants(),
            PROJECTION: _projection_constants(),
        }
        files = {path: _BLOCK.sub(block, path.read_text()) for path, block in blocks.items()}
        return files | {SINES: _sines()}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
