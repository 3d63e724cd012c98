"""Write the precise tier's sine table and constants. A test checks that they are up to date."""

import re
from pathlib import Path

from mpmath import atan, binomial, ceil, chebyfit, floor, mp, mpf, nint, pi, sinpi, sqrt

KERNEL = Path(__file__).parents[1] / "firmware/geofix/precise/_kernel.py"
_BLOCK = re.compile(r"(?<=# Begin of constants from tools/make_tables.py\n).*?(?=# End of)", re.S)


def _arctangent() -> list[int]:
    """The odd terms, in millidegrees. They sum to 45 degrees, so that the axes come out exact."""
    fit = chebyfit(lambda t2: atan(sqrt(t2)) / sqrt(t2) * 180_000 / pi, [0, 1], 5, asc=True)
    later = [int(nint(term)) for term in fit[1:]]
    return [45_000 - sum(later), *later]


def _constants() -> list[tuple[str, int, str]]:
    a_cm, flattening = 637_813_700, 1 / mpf("298.257223563")
    e2 = flattening * (2 - flattening)
    radian = pi / 180 / 10**7 * 2**37
    excess_q11 = (ceil(radian) - radian) * 2**11
    turn = -(2**23) / radian
    middle = mpf("1.14") * a_cm / 2**16  # 1 / r is close to 2 m / (r^2 + m^2) near r = m
    rows = [
        ("A_CM", a_cm, "semi-major axis"),
        ("E_OVER", floor(1 / e2), "E is 1 / _E_OVER - 1 / _E_UNDER"),
        ("E_UNDER", 1 / (1 / floor(1 / e2) - e2), ""),
        ("RADIAN", ceil(radian), "Q37 radians in 1e-7 degree, rounded up"),
        ("RADIAN_1", floor(excess_q11), "what that rounding added, in Q11"),
        ("RADIAN_0", excess_q11 % 1 * 2**16, "and 16 more bits"),
        ("TURN_1", floor(turn), "Q12 of 1e-7 degree in minus a Q26 radian"),
        ("TURN_0", turn % 1 * 2**12, "and 12 more bits"),
        *(
            (f"BULGE_{n}", a_cm * 256 * binomial(-0.5, n) * (-e2) ** n, f"of sin^{2 * n}, Q8 cm")
            for n in range(1, 5)
        ),
        ("CURVE_1", -3 * e2 * 128 * 2**15, "-3 E, for a bulge in units of 128 cm, Q15"),
        ("CURVE_2", 3 * (1 - e2) * 2**37 / a_cm, "3 (1 - E) / a, likewise, Q23"),
        *(
            (f"ATAN_{2 * n + 1}", term, "" if n else "Chebyshev fit, millidegrees")
            for n, term in enumerate(_arctangent())
        ),
        ("MIDDLE_SQUARED", middle**2, "radii squared, in units of 2^16 cm"),
        ("NEAREST_SQUARED", (mpf(625_000_000) / 2**16) ** 2, ""),
        ("FARTHEST_SQUARED", (mpf(838_500_000) / 2**16) ** 2, ""),
        ("SHRINK", 2 * middle * e2 * a_cm / 2**16 * 128, "2 m E a, for a quotient in Q20"),
    ]
    return [(name, int(nint(value)), comment) for name, value, comment in rows]


def _sines() -> str:
    # One is left a bit short, as a small integer: a long one would stay in RAM for ever.
    sines_q37 = [min(int(nint(sinpi(mpf(n) / 180) * 2**37)), 2**37 - 1) for n in range(91)]
    heads = [f"{sine >> 7}," for sine in sines_q37]
    tails = [f"\\x{sine & 127:02x}" for sine in sines_q37]
    head_lines = "".join(f"    {' '.join(heads[n : n + 8])}\n" for n in range(0, 91, 8))
    tail_lines = "".join(f'    b"{"".join(tails[n : n + 23])}"\n' for n in range(0, 91, 23))
    return (
        "# sin 0 to sin 90 degrees in Q30, and seven more bits of each.\n"
        f'# fmt: off\n_SINES = array("i", [\n{head_lines}])\n# fmt: on\n'
        f"_SINE_TAILS = (\n{tail_lines})\n"
    )


def generated() -> str:
    """The kernel as it should be."""
    with mp.workdps(40):
        block = "".join(
            f"_{name} = const({value})" + (f"  # {comment}\n" if comment else "\n")
            for name, value, comment in _constants()
        )
        return _BLOCK.sub(lambda _: block + _sines(), KERNEL.read_text())


if __name__ == "__main__":
    KERNEL.write_text(generated())
