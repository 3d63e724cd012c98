"""The precise tier's arithmetic: 32-bit integers, as viper or as its plain twin.

Each conversion is two turns: one about the polar axis, by the longitude, and one in the plane of
the meridian, by the latitude. A call from one viper function to another costs as much as a hundred
operations, so the work is in two long functions that both directions share.

A name ending in qN holds its value times 2^N. A length or an angle is a pair: a whole part (cm, or
1e-7 degree) and a fraction of that in Q12. Wide products are summed from 15-bit limbs, where
x = x1 * 2^15 + x0, so that no part reaches 2^31; a test checks every intermediate value.

The caller's output array is the only work space, so calls are re-entrant and need no heap.
docs/architecture.md explains the spellings `0 - x` and `p[i + 0]`.
"""

from geofix._core._sines import SINES
from geofix._viper import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no finer name for what it does not unbox

# Begin of constants from tools/make_tables.py
_A_CM = const(637813700)  # the semi-major axis
_E_1 = const(28078)  # E in Q22
_E_0 = const(8676)  # and 15 more bits
_HALF_E_A = const(546530211)  # Q8 cm; twice this is N - a's term in sin^2, in Q9
_STEPS = const(180)  # of the sine table, in a right angle
_STEP_E7 = const(5000000)
_STEPS_Q22 = const(27488)  # steps in 2^15 times 1e-7 degree
_RADIAN_Q38 = const(480)  # Q38 radians in 1e-7 degree, rounded up
_RADIAN_EXCESS_1 = const(506)  # what that rounding added, in Q11
_RADIAN_EXCESS_0 = const(64152)  # and 16 more bits
_TURN_1 = const(-34971)  # Q12 of 1e-7 degree in minus a Q26 radian
_TURN_0 = const(1767)  # and 12 more bits
_BULGE_2 = const(5488021)  # the term of N - a in sin^4, Q9 cm
_BULGE_3 = const(30616)  # the term of N - a in sin^6, Q9 cm
_BULGE_4 = const(179)  # the term of N - a in sin^8, Q9 cm
_CURVE_1 = const(-84235)  # -3 E, for a bulge in units of 128 cm, Q15
_CURVE_2 = const(642)  # 3 (1 - E) / a, likewise, Q23
_ATAN_1 = const(57293)  # a Chebyshev fit, in millidegrees
_ATAN_3 = const(-18996)
_ATAN_5 = const(10569)
_ATAN_7 = const(-5200)
_ATAN_9 = const(1334)
_NEAREST_SQUARED = const(90949470)  # radii in units of 2^16 cm
_FARTHEST_SQUARED = const(163699093)
_MIDDLE_SQUARED = const(123094182)  # 1 / r is close to 2 m / (r^2 + m^2) for this m
_STEEPER = const(185047407)  # 2 m E a, for a quotient in Q20
# End of constants from tools/make_tables.py

_LIMB = const(0x7FFF)
_FRACTION_MASK = const(0xFFF)
_HALF_Q12 = const(0x800)
_THIRD_Q16 = const(21845)
_SIXTH_Q8 = const(43)
_TENTH_Q11 = const(205)
_HUNDREDTH_Q22 = const(41943)
_ROUND_SINE_Q46 = const(1 << 15 | 1 << 7)  # rounds both to Q30 and to Q38

_RIGHT_ANGLE_E7 = const(900_000_000)
_LOWEST_MM = const(-100_000_000)
_HALF_HIGHEST_MM = const(1_000_000_000)  # viper has no literal past 2^30
_MOST_FINE = const(99)
_MOST_TENTHS = const(9)
# The largest coarse word on each axis, a byte each, in units of 1e7: 90 degrees, 180 degrees and
# 2000 km. ECEF is well inside them too.
_LIMITS = const(90 | 180 << 8 | 200 << 16)
_LIMIT_UNIT = const(10_000_000)
_SHORTEST_CM = const(1 << 28)  # a shorter vector would leave the divisions short of bits
# Unlike an array, a view looks at the type that it is compared to.
_NO_WORDS = memoryview(SINES)[:0]

# Where a position keeps its values. A fine word, or a fraction, is _FINE words further on.
_X = const(0)
_Y = const(1)
_Z = const(2)
_LAT = const(0)
_LON = const(1)
_HEIGHT = const(2)
_FINE = const(3)
_LAST_WORD = const(5)
# Where `turn` keeps a vector in a plane, and its angle from the first axis.
_A = const(0)
_B = const(1)
_ANGLE = const(2)

# The direction of a conversion, and the plane of a turn.
_TO_ECEF = const(0)
_TO_LLH = const(1)
_REFUSED = const(-1)
_EQUATOR = const(0)
_MERIDIAN = const(2)


@micropython.viper
def turn(work: ptr32, sines: ptr32, kind: int) -> object:
    """Go between a vector in the first quadrant and its length and angle, in place.

    _TO_LLH reads A and B, and writes the length to A and the angle to ANGLE. _TO_ECEF does the
    reverse. In the _MERIDIAN the vector is (p, z), the angle is the latitude, and the height
    stands for the length: at the right latitude, (p, z + E N sin) points along the normal and is
    N + h long. E is the eccentricity squared, and N the radius of curvature from east to west.
    """
    a_cm = work[_A]
    a_q12 = work[_A + _FINE]

    # 1. The angle: as given, or else estimated to 2e-4 rad, and exactly on the axes.
    if kind & _TO_LLH:
        b_cm = work[_B]
        b_q12 = work[_B + _FINE]
        across = a_cm >> 14
        up = b_cm >> 14
        if kind & _MERIDIAN:  # the normal is steeper than the radius, by the share E a / r
            r_squared = (a_cm >> 16) * (a_cm >> 16) + (up >> 2) * (up >> 2)
            steeper_q20 = _STEEPER // ((r_squared + _MIDDLE_SQUARED) >> 13)
            across = (a_cm - (((a_cm >> 15) * steeper_q20) >> 5)) >> 14
        tan_q15 = ((up - across) << 15) // (up + across)  # of the angle less 45 degrees
        tan2_q15 = (tan_q15 * tan_q15) >> 15
        series = (((((tan2_q15 * _ATAN_9) >> 15) + _ATAN_7) * tan2_q15) >> 15) + _ATAN_5
        series = (((((series * tan2_q15) >> 15) + _ATAN_3) * tan2_q15) >> 15) + _ATAN_1
        angle_e7 = ((series * tan_q15) >> 15) * 10_000 + _RIGHT_ANGLE_E7 // 2
        excess_q11 = 0
    else:
        b_cm = b_q12 = 0
        angle_e7 = work[_ANGLE]
        excess_q11 = 0 - work[_ANGLE + _FINE] * (_RADIAN_Q38 // 2)

    # 2. The angle is t + d, where t is in the table. d is under 0.0045 rad, which is 1.3e9 in Q38.
    step = ((angle_e7 >> 15) * _STEPS_Q22 + (1 << 21)) >> 22
    d_e7 = angle_e7 - step * _STEP_E7
    excess_q11 += (((d_e7 >> 8) * _RADIAN_EXCESS_0) >> 8) + d_e7 * _RADIAN_EXCESS_1
    d_q38 = d_e7 * _RADIAN_Q38 - ((excess_q11 + (1 << 10)) >> 11)
    # 1 - cos d, the versine v, is d^2 / 2 - d^4 / 24; and sin d is d - d^3 / 6.
    d1 = d_q38 >> 15
    half_square_q46 = ((((d_q38 & _LIMB) * d1) >> 14) + d1 * d1) >> 1
    v1 = half_square_q46 >> 15
    sixth_cube_q38 = (((v1 * d1) >> 14) * _THIRD_Q16 + (1 << 17)) >> 18
    quartic_term_q46 = (((v1 * v1) >> 8) * _SIXTH_Q8) >> 16
    v0 = half_square_q46 - quartic_term_q46
    v1 = v0 >> 15
    v0 &= _LIMB
    d0 = d_q38 - sixth_cube_q38
    d1 = d0 >> 15
    d0 &= _LIMB

    # 3. Its cosine is cos t - sin t sin d - v cos t, and its sine is sin t + cos t sin d - v sin t.
    # Each comes out in Q30, with eight more bits in a signed fraction.
    sin_at = step + step  # an entry is two words: Q30, and what that leaves in Q46
    cos_at = 2 * _STEPS - sin_at
    cos_q30 = sines[cos_at + 0]
    sin_q30 = sines[sin_at + 0]
    c1 = cos_q30 >> 15
    c0 = cos_q30 & _LIMB
    s1 = sin_q30 >> 15
    s0 = sin_q30 & _LIMB
    less_q46 = ((c1 * v0 + c0 * v1) >> 15) + c1 * v1 + ((s1 * d0) >> 7) + ((s0 * d1) >> 7)
    change_q38 = ((sines[cos_at + 1] - less_q46 + _ROUND_SINE_Q46) >> 8) - s1 * d1
    cos_q30 += change_q38 >> 8
    cos_q8 = (change_q38 & 255) - 128
    less_q46 = ((s1 * v0 + s0 * v1) >> 15) + s1 * v1 - ((c1 * d0) >> 7) - ((c0 * d1) >> 7)
    change_q38 = ((sines[sin_at + 1] - less_q46 + _ROUND_SINE_Q46) >> 8) + c1 * d1
    sin_q30 += change_q38 >> 8
    sin_q8 = (change_q38 & 255) - 128
    c1 = cos_q30 >> 15
    c0 = cos_q30 & _LIMB
    s1 = sin_q30 >> 15
    s0 = sin_q30 & _LIMB

    # 4. The ellipse: the bulge N - a, and E N sin, by which the normal passes under the centre.
    if kind & _MERIDIAN:
        q0 = ((((s0 * s0) >> 16) + s1 * s0 + (1 << 13)) >> 14) + s1 * s1  # sin^2, in Q30
        q1 = q0 >> 15
        q0 &= _LIMB
        # The binomial series of a / sqrt(1 - E sin^2), each term only as wide as it needs to be.
        series = (((((q1 * _BULGE_4) >> 15) + _BULGE_3) * q1) >> 15) + _BULGE_2
        top = series >> 8
        series = ((((((top * q0) >> 7) + (series & 255) * q1) >> 8) + top * q1) >> 7) + _HALF_E_A
        series += _HALF_E_A
        top = series >> 15
        # This top limb passes 2^15 near the poles, so each product is halved before the sum.
        bulge_q9 = (((series & _LIMB) * q1) >> 1) + ((top * q0) >> 1)
        bulge_q9 = ((bulge_q9 + (1 << 13)) >> 14) + top * q1
        top = bulge_q9 >> 15
        e_n_q8 = ((((bulge_q9 & _LIMB) * _E_1 + top * _E_0) >> 15) + top * _E_1) >> 8
        e_n_q8 = e_n_q8 + _HALF_E_A + _HALF_E_A
        top = e_n_q8 >> 15
        drop_q8 = (((e_n_q8 & _LIMB) * s1) >> 1) + ((top * s0) >> 1)
        drop_q8 = ((drop_q8 + (1 << 13)) >> 14) + top * s1
        normal_cm = (bulge_q9 >> 9) + _A_CM
        normal_q12 = (bulge_q9 & 511) << 3
        drop_q12 = (drop_q8 & 255) << 4
        if kind & _TO_LLH:
            b_cm += drop_q8 >> 8
            b_q12 += drop_q12
        else:
            a_cm += normal_cm
            a_q12 += normal_q12
    else:
        bulge_q9 = drop_q8 = drop_q12 = normal_cm = normal_q12 = 0

    # 5. a cos and a sin. A top limb is 2^15 at most and a low one less, so any two products of
    # limbs sum to under 2^31.
    a1 = a_cm >> 15
    a0 = a_cm & _LIMB
    along_cm = a1 * c1
    along_q15 = a1 * c0 + a0 * c1
    along_q27 = ((a1 * cos_q8) << 4) + ((a0 * c0) >> 3) + a_q12 * c1
    over_cm = a1 * s1
    over_q15 = a1 * s0 + a0 * s1
    over_q27 = ((a1 * sin_q8) << 4) + ((a0 * s0) >> 3) + a_q12 * s1
    if not kind & _TO_LLH:
        along_q12 = (along_q27 >> 15) + (along_q15 >> 3)
        work[_A] = (along_q12 >> 12) + along_cm
        work[_A + _FINE] = along_q12 & _FRACTION_MASK
        work[_B] = over_cm - (drop_q8 >> 8)
        work[_B + _FINE] = (over_q27 >> 15) + (over_q15 >> 3) - drop_q12
        return None

    # 6. The vector reaches a cos + b sin along the estimate, which overshoots it by a sin - b cos.
    b1 = b_cm >> 15
    b0 = b_cm & _LIMB
    along_q27 += ((b1 * sin_q8) << 4) + ((b0 * s0) >> 3) + b_q12 * s1
    along_q12 = ((b1 * s0 + b0 * s1) >> 3) + (along_q27 >> 15) + (along_q15 >> 3)
    along_cm += b1 * s1
    over_q27 -= ((b1 * cos_q8) << 4) + ((b0 * c0) >> 3) + b_q12 * c1
    over_q12 = (over_q27 >> 15) + (over_q15 >> 3) - ((b1 * c0 + b0 * c1) >> 3)
    over_q12 += (over_cm - b1 * c1) << 12  # under 7e8

    # 7. Turn back through overshoot / radius. That is so small an angle that its cube is nothing.
    radius_cm = (along_q12 >> 12) + along_cm
    if kind & _MERIDIAN:
        # The turn is about the centre of curvature, whose distance M + h is needed to 0.5 m: N + h,
        # less N - M as a series in the bulge, plus half of what M grows over the turn.
        top = bulge_q9 >> 16
        radius_cm += (((((top * _CURVE_2) >> 8) + _CURVE_1) * top) >> 15) + (bulge_q9 >> 8)
        lean = ((drop_q8 >> 15) * c1) >> 15  # E N sin cos, in units of 128 cm
        radius_cm -= ((over_q12 >> 16) * lean * 3) // (radius_cm >> 10) + (_HALF_E_A >> 7)
    # Long division in two digits. The first is under 2^14, and the divisor's top 2^14 or more.
    top = radius_cm >> 14
    turn_q26 = over_q12 // top
    rest_q12 = over_q12 - (((radius_cm & 0x3FFF) * turn_q26) >> 14) - turn_q26 * top
    more_q38 = (rest_q12 << 12) // top
    along_q12 += (((over_q12 >> 13) * turn_q26) >> 14) - normal_q12  # the chord's extra length
    work[_A] = (along_q12 >> 12) + along_cm - normal_cm
    work[_A + _FINE] = along_q12 & _FRACTION_MASK
    work[_ANGLE] = angle_e7
    work[_ANGLE + _FINE] = ((more_q38 * _TURN_1 + turn_q26 * _TURN_0) >> 12) + turn_q26 * _TURN_1
    return None


@micropython.viper
def convert(words: ptr32, target: object, direction: int) -> bool:
    """Fill in six words from six others. Outside the domain, leave them and return False.

    `words` points at the source, and from step 2 at the target: viper keeps the first argument in a
    register. The two may overlap.
    """
    # 1. Refuse words that are out of range. A fine word must not carry an angle past its limit.
    # A `return` here would be too long a jump for MicroPython 1.25 to compile on a Pico.
    axis = 3
    while axis:
        axis -= 1
        coarse = words[axis + 0]
        fine = words[axis + _FINE]
        limit = ((_LIMITS >> (axis << 3)) & 255) * _LIMIT_UNIT
        if (_MOST_FINE - fine) | (fine + _MOST_FINE) < 0:
            direction = _REFUSED
        if coarse >= limit and (coarse > limit or (fine > 0 and axis != _HEIGHT)):
            direction = _REFUSED
        if coarse <= 0 - limit and (coarse < 0 - limit or fine < 0):
            direction = _REFUSED
    height_mm = words[_HEIGHT]
    tenths = words[_HEIGHT + _FINE]
    if direction == _TO_LLH:
        # In units of 2^16 cm the limits' squares sum to less than 1.9e9.
        x = words[_X] >> 16
        y = words[_Y] >> 16
        z = words[_Z] >> 16
        r_squared = x * x + y * y + z * z
        if (r_squared - _NEAREST_SQUARED) | (_FARTHEST_SQUARED - r_squared) < 0:
            direction = _REFUSED
    elif height_mm < _LOWEST_MM or (_MOST_TENTHS - tenths) | (tenths + _MOST_TENTHS) < 0:
        direction = _REFUSED

    # 2. Copy the source to the target, reading all of it before writing any. Keep what was there,
    # since the height can still prove to be out of range.
    given0 = words[0]
    given1 = words[1]
    given2 = words[2]
    given3 = words[3]
    given4 = words[4]
    given5 = words[5]
    words = ptr32(target)
    kept0 = words[0]
    kept1 = words[1]
    kept2 = words[2]
    kept3 = words[3]
    kept4 = words[4]
    kept5 = words[5]
    if direction != _REFUSED:
        words[0] = given0
        words[1] = given1
        words[2] = given2
        words[3] = given3
        words[4] = given4
        words[5] = given5

    # 3. Make three positive pairs, with a bit of `signs` for each axis that was negative.
    signs = 0
    axis = 0 if direction == _REFUSED else 3
    while axis:
        axis -= 1
        coarse = words[axis + 0]
        fine = words[axis + _FINE]
        signs <<= 1
        if (fine >> 31) + coarse < 0:
            signs += 1
            coarse = 0 - coarse
            fine = 0 - fine
        fine = (fine * _HUNDREDTH_Q22 + (1 << 9)) >> 10
        words[axis + 0] = (fine >> 12) + coarse
        words[axis + _FINE] = fine & _FRACTION_MASK

    # 4. Turn twice. A longitude past 90 degrees is mirrored, and x takes the sign.
    rotate = turn  # looked up once
    sines = SINES
    if direction == _TO_LLH:
        z_cm = words[_Z]
        z_q12 = words[_Z + _FINE]
        if not words[_X] | words[_Y] | words[_X + _FINE] | words[_Y + _FINE]:
            words[_X + _FINE] = 1  # on the polar axis the longitude is 0
        doublings = 0
        while words[_X] | words[_Y] < _SHORTEST_CM:
            words[_X] = (words[_X] << 1) | (words[_X + _FINE] >> 11)
            words[_X + _FINE] = (words[_X + _FINE] << 1) & _FRACTION_MASK
            words[_Y] = (words[_Y] << 1) | (words[_Y + _FINE] >> 11)
            words[_Y + _FINE] = (words[_Y + _FINE] << 1) & _FRACTION_MASK
            doublings += 1
        rotate(target, sines, _TO_LLH | _EQUATOR)
        while doublings:
            words[_A + _FINE] = (((words[_A] & 1) << 12) | words[_A + _FINE]) >> 1
            words[_A] = words[_A] >> 1
            doublings -= 1
        lon_e7 = words[_ANGLE]
        lon_q12 = words[_ANGLE + _FINE]
        if signs & 1 << _X:
            lon_e7 = _RIGHT_ANGLE_E7 - lon_e7 + _RIGHT_ANGLE_E7
            lon_q12 = 0 - lon_q12
        words[_B] = z_cm
        words[_B + _FINE] = z_q12
        rotate(target, sines, _TO_LLH | _MERIDIAN)
        tenths = (words[_A + _FINE] * 100 + _HALF_Q12) >> 12
        height_mm = ((tenths + 5) * _TENTH_Q11) >> 11
        tenths -= height_mm * 10
        height_mm += words[_A] * 10  # from -1.3e8 to 2.04e9, by the test of r
        if height_mm < _LOWEST_MM or height_mm - _HALF_HIGHEST_MM > _HALF_HIGHEST_MM:
            words[0] = kept0
            words[1] = kept1
            words[2] = kept2
            words[3] = kept3
            words[4] = kept4
            words[5] = kept5
            return False
        words[_LAT] = words[_ANGLE]
        words[_LAT + _FINE] = words[_ANGLE + _FINE]
        words[_LON] = lon_e7
        words[_LON + _FINE] = lon_q12
        words[_HEIGHT] = height_mm
        words[_HEIGHT + _FINE] = tenths
        signs = (signs >> _Z) << _LAT | signs & 1 << _LON
        axis = 2  # the height is finished
    elif direction == _TO_ECEF:
        signs = (signs & 1 << _LAT) << _Z | signs & 1 << _Y
        lon_e7 = words[_LON]
        lon_q12 = words[_LON + _FINE]
        if lon_e7 >= _RIGHT_ANGLE_E7:
            signs |= 1 << _X
            lon_e7 = _RIGHT_ANGLE_E7 - lon_e7 + _RIGHT_ANGLE_E7
            lon_q12 = 0 - lon_q12
        words[_ANGLE] = words[_LAT]
        words[_ANGLE + _FINE] = words[_LAT + _FINE]
        words[_A] = height_mm // 10
        tenths += (height_mm - words[_A] * 10) * 10
        words[_A + _FINE] = (tenths * _HUNDREDTH_Q22) >> 10
        rotate(target, sines, _TO_ECEF | _MERIDIAN)
        z_cm = words[_B]
        z_q12 = words[_B + _FINE]
        words[_ANGLE] = lon_e7
        words[_ANGLE + _FINE] = lon_q12
        rotate(target, sines, _TO_ECEF | _EQUATOR)
        words[_Z] = z_cm
        words[_Z + _FINE] = z_q12
        axis = 3

    # 5. Round each pair to a coarse and a fine word, and give them their sign.
    while axis:
        axis -= 1
        sign = 1 - (((signs >> axis) & 1) << 1)
        fine = words[axis + _FINE] + _HALF_Q12
        words[axis + 0] = ((fine >> 12) + words[axis + 0]) * sign
        words[axis + _FINE] = ((((fine & _FRACTION_MASK) * 100 + _HALF_Q12) >> 12) - 50) * sign
    return direction != _REFUSED


@micropython.viper
def is_position(buffer: object) -> bool:
    """Raises unless a pointer may take `buffer` for six words. MicroPython hides the type code."""
    last = buffer[_LAST_WORD]  # raises if it is too short
    last ^ last  # raises for text
    _NO_WORDS == buffer  # noqa: B015, SIM300  raises for floats, or items of another size
    return True


@micropython.viper
def copy_words(source: ptr32, target: ptr32) -> object:
    target[0] = source[0]
    target[1] = source[1]
    target[2] = source[2]
    target[3] = source[3]
    target[4] = source[4]
    target[5] = source[5]
    return None
