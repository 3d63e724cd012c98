"""Write the precise tier's sine table and constants. A test checks that they are up to date."""

import re
from pathlib import Path

from mpmath import atan, binomial, chebyfit, floor, mp, mpf, nint, pi, sinpi, sqrt

KERNEL = Path(__file__).parents[1] / "firmware/geofix/precise/_kernel.py"
_BLOCK = re.compile(r"(?<=# Begin of constants from tools/make_tables.py\n).*?(?=# End of)", re.S)


def _constants() -> list[tuple[str, int, str]]:
    a_cm, flattening = 637_813_700, 1 / mpf("298.257223563")
    e2 = flattening * (2 - flattening)
    radian = int(nint((pi / 180 / 10**9 * 2**37 - 2) * 2**30))
    e_q37 = int(nint(e2 * 2**37))
    ndeg_q26 = 180 / pi * 10**9 / 2**26
    arctangent = chebyfit(lambda t2: atan(sqrt(t2)) / sqrt(t2) * 180 / pi, [0, 1], 5, asc=True)
    middle = mpf("1.14") * a_cm / 2**15  # 1 / r is close to 2 m / (r^2 + m^2) near r = m
    rows = [
        ("A_CM", a_cm, "semi-major axis"),
        ("HALF_AE_Q8", a_cm * e2 * 128, "a E / 2, cm"),
        ("E_1", e_q37 >> 15, "E in Q37, as two limbs"),
        ("E_0", e_q37 & 0x7FFF, ""),
        ("RADIAN_1", radian >> 15, "Q37 radians in an ndeg, less 2, as two limbs of Q30"),
        ("RADIAN_0", radian & 0x7FFF, ""),
        ("NDEG_Q12", mpf(10**9) / 4096, "ndeg in a Q12 degree"),
        ("NDEG_Q26", floor(ndeg_q26), "ndeg in a Q26 radian"),
        ("NDEG_Q26_FRACTION", ndeg_q26 % 1 * 2**16, "Q16"),
        ("NDEG_Q38_FRACTION", ndeg_q26 / 4096 * 2**16, "Q16"),
        *(
            (f"BULGE_{n}", a_cm * 256 * binomial(-0.5, n) * (-e2) ** n, f"of sin^{2 * n}, Q8 cm")
            for n in range(1, 5)
        ),
        ("CURVE_1", 3 * e2 * 128 * 1024, "3 E, for a bulge in units of 128 cm, Q10"),
        ("CURVE_2", 3 * (1 - e2) * 2**37 / a_cm, "3 (1 - E) / a, likewise"),
        *(
            (f"ATAN_{2 * n + 1}", term * 1024, "" if n else "Chebyshev fit, Q10 degrees")
            for n, term in enumerate(arctangent)
        ),
        ("MIDDLE_SQUARED", middle**2, "radii squared, in units of 2^15 cm"),
        ("NEAREST_SQUARED", (mpf(625_000_000) / 2**15) ** 2, ""),
        ("FARTHEST_SQUARED", (mpf(838_500_000) / 2**15) ** 2, ""),
        ("SHRINK", 2 * middle * e2 * a_cm / 2**15 * 32, "2 m E a, for a quotient in Q20"),
    ]
    return [(name, int(nint(value)), comment) for name, value, comment in rows]


def _sines() -> str:
    sines_q37 = [int(nint(sinpi(mpf(degrees) / 180) * 2**37)) for degrees in range(91)]
    pairs = [f"{sine >> 8}, {sine & 255}," for sine in sines_q37]
    lines = "".join(f"    {' '.join(pairs[n : n + 5])}\n" for n in range(0, 91, 5))
    return (
        "# sin 0 to sin 90 degrees, as Q29 and eight more bits.\n"
        f'# fmt: off\n_SINES = array("i", [\n{lines}])\n# fmt: on\n'
    )


def generated() -> str:
    """The kernel as it should be."""
    with mp.workdps(40):
        block = "".join(
            f"_{name} = const({value})" + (f"  # {comment}\n" if comment else "\n")
            for name, value, comment in _constants()
        )
        return _BLOCK.sub(block + _sines(), KERNEL.read_text())


if __name__ == "__main__":
    KERNEL.write_text(generated())
