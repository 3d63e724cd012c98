"""The precise tier's arithmetic: 32-bit integers, as viper or as its plain twin.

A name ending in qN holds its value times 2^N. A wide number is a pair: a whole part (cm, 1e-7
degree, or Q30 for a sine) and a fraction of that in Q12. Pair k of a position is words k and
k + 3. A wide product is summed from 15-bit limbs, x = x1 * 2^15 + x0, so each part stays below
2^31; the tests check every intermediate value.

The caller's output array is the only work space, so calls are re-entrant and need no heap.
Viper's traps shape the code: `0 - x` for `-x`, short functions, and no literal past 2^30. A sum
takes the least code with its longest term first.
"""

from array import array

from geofix._viper import const, micropython, ptr8, ptr32

# Begin of constants from tools/make_tables.py
_A_CM = const(637813700)  # semi-major axis
_E_OVER = const(149)  # E is 1 / _E_OVER - 1 / _E_UNDER
_E_UNDER = const(58722)
_RADIAN = const(240)  # Q37 radians in 1e-7 degree, rounded up
_RADIAN_1 = const(253)  # what that rounding added, in Q11
_RADIAN_0 = const(32076)  # and 16 more bits
_TURN_1 = const(-34971)  # Q12 of 1e-7 degree in minus a Q26 radian
_TURN_0 = const(1767)  # and 12 more bits
_BULGE_1 = const(546530211)  # of sin^2, Q8 cm
_BULGE_2 = const(2744011)  # of sin^4, Q8 cm
_BULGE_3 = const(15308)  # of sin^6, Q8 cm
_BULGE_4 = const(90)  # of sin^8, Q8 cm
_CURVE_1 = const(-84235)  # -3 E, for a bulge in units of 128 cm, Q15
_CURVE_2 = const(642)  # 3 (1 - E) / a, likewise, Q23
_ATAN_1 = const(57293)  # Chebyshev fit, millidegrees
_ATAN_3 = const(-18996)
_ATAN_5 = const(10569)
_ATAN_7 = const(-5200)
_ATAN_9 = const(1334)
_MIDDLE_SQUARED = const(123094182)  # radii squared, in units of 2^16 cm
_NEAREST_SQUARED = const(90949470)
_FARTHEST_SQUARED = const(163699093)
_SHRINK = const(185047407)  # 2 m E a, for a quotient in Q20
# sin 0 to sin 90 degrees in Q30, and seven more bits of each.
# fmt: off
_SINES = array("i", [
    0, 18739378, 37473049, 56195305, 74900443, 93582766, 112236582, 130856211,
    149435979, 167970227, 186453311, 204879598, 223243478, 241539355, 259761657, 277904833,
    295963357, 313931727, 331804471, 349576144, 367241332, 384794655, 402230766, 419544354,
    436730145, 453782903, 470697434, 487468587, 504091252, 520560365, 536870912, 553017921,
    568996477, 584801710, 600428808, 615873008, 631129608, 646193960, 661061475, 675727624,
    690187940, 704438018, 718473517, 732290163, 745883745, 759250124, 772385229, 785285057,
    797945680, 810363241, 822533957, 834454122, 846120103, 857528349, 868675383, 879557810,
    890172315, 900515665, 910584709, 920376380, 929887696, 939115759, 948057758, 956710970,
    965072758, 973140576, 980911965, 988384560, 995556083, 1002424350, 1008987268, 1015242839,
    1021189158, 1026824412, 1032146886, 1037154958, 1041847102, 1046221890, 1050277988, 1054014162,
    1057429273, 1060522280, 1063292242, 1065738315, 1067859753, 1069655912, 1071126242, 1072270298,
    1073087729, 1073578287, 1073741823,
])
# fmt: on
_SINE_TAILS = (
    b"\x00\x5c\x1f\x0f\x2d\x18\x68\x0a\x23\x6a\x03\x5e\x11\x33\x39\x4a\x19\x42\x18\x00\x45\x67\x73"
    b"\x4c\x03\x1c\x5f\x22\x12\x78\x00\x7e\x2d\x70\x12\x7c\x75\x56\x3e\x48\x3c\x38\x62\x0d\x60\x7f"
    b"\x25\x48\x34\x21\x4f\x16\x74\x22\x18\x16\x29\x2e\x4e\x77\x58\x53\x6d\x3d\x56\x2e\x7f\x2c\x18"
    b"\x00\x52\x7f\x44\x7c\x5e\x49\x7a\x4f\x7a\x39\x01\x30\x31\x22\x78\x18\x71\x13\x3f\x76\x7f"
)
# End of constants from tools/make_tables.py

_LIMB = const(0x7FFF)
_FRACTION = const(0xFFF)
_DEGREE_E7 = const(10_000_000)
_RIGHT_ANGLE_E7 = const(900_000_000)
_LOWEST_MM = const(-100_000_000)
_HALF_HIGHEST_MM = const(1_000_000_000)
# The largest whole part on each axis, in units of 1e7: 90 degrees, 180 degrees and 2000 km.
# ECEF is well inside them too.
_LIMITS = const(90 | 180 << 8 | 200 << 16)


@micropython.viper
def _reflect(out: ptr32, a: int, a_q12: int, b: int, b_q12: int) -> object:
    """Replace the cosine and sine in pairs 0 and 1 by a cos + b sin and a sin - b cos.

    That is the vector (a, b) along that direction, and how far the direction has overshot it.
    """
    c1 = out[0] >> 15
    c0 = out[0] & _LIMB
    c_q12 = out[3]
    s1 = out[1] >> 15
    s0 = out[1] & _LIMB
    s_q12 = out[4]
    pair = 0
    while pair < 2:
        a1 = a >> 15
        a0 = a & _LIMB
        b1 = b >> 15
        b0 = b & _LIMB
        # A top limb is 2^15 at most and a low one less, so any two products sum to under 2^31.
        part_q27 = ((a0 * c0 + b0 * s0) >> 3) + a1 * c_q12 + a_q12 * c1 + b1 * s_q12 + b_q12 * s1
        part_q12 = (part_q27 >> 15) + ((a1 * c0 + a0 * c1) >> 3) + ((b1 * s0 + b0 * s1) >> 3)
        out[pair + 0] = (part_q12 >> 12) + a1 * c1 + b1 * s1
        out[pair + 3] = part_q12 & _FRACTION
        pair += 1
        # The second sum is the first with the vector turned through a right angle.
        kept = a
        a = 0 - b
        b = kept
        kept = a_q12
        a_q12 = 0 - b_q12
        b_q12 = kept
    return None


@micropython.viper
def sincos(out: ptr32) -> object:
    """Replace the angle in pair 0, from 0 to 90 degrees, by its cosine, and pair 1 by its sine."""
    degrees = (out[0] + _DEGREE_E7 // 2) // _DEGREE_E7
    # The table's angle overshoots by d: below 0.00873 rad, so 1.2e9 in Q37.
    d_e7 = degrees * _DEGREE_E7 - out[0]
    less_q11 = (((d_e7 >> 8) * _RADIAN_0) >> 8) + d_e7 * _RADIAN_1 + out[3] * (_RADIAN // 2)
    d_q37 = d_e7 * _RADIAN - ((less_q11 + 1024) >> 11)
    # 1 - cos d and sin d, two terms each.
    d1 = d_q37 >> 15
    vers_q37 = ((((d_q37 & _LIMB) * d1) >> 14) + d1 * d1 + 128) >> 8
    d_q37 -= ((((vers_q37 >> 8) * d1) >> 14) * 21845 + 0x8000) >> 16
    d1 = vers_q37 >> 12
    vers_q37 -= (d1 * d1 * 171) >> 23
    v1 = vers_q37 >> 8
    # cos(t - d) = cos t - cos t vers d + sin t sin d; the sine is cos(90 - t + d).
    sines = ptr32(_SINES)
    tails = ptr8(_SINE_TAILS)
    pair = 0
    while pair < 2:
        other_q30 = sines[degrees + 0]
        degrees = 90 - degrees
        own_q30 = sines[degrees + 0]
        d1 = d_q37 >> 15
        x1 = other_q30 >> 15
        middle = (((d_q37 & _LIMB) * x1) >> 1) + (((other_q30 & _LIMB) * d1) >> 1)
        change_q37 = ((middle + 0x2000) >> 14) + x1 * d1 + tails[degrees]
        x1 = own_q30 >> 15
        middle = (((own_q30 & _LIMB) * v1) >> 15) + (((vers_q37 & 255) * x1) >> 8)
        change_q37 -= (middle + x1 * v1 + 64) >> 7
        out[pair + 0] = (change_q37 >> 7) + own_q30
        out[pair + 3] = (change_q37 & 127) << 5
        d_q37 = 0 - d_q37
        pair += 1
    return None


@micropython.viper
def _ellipse(out: ptr32) -> int:
    """From the sine s in pair 1: N - a, and E N s in word 5. Both are Q8 cm, below 1.1e9."""
    s1 = out[1] >> 15
    s0 = out[1] & _LIMB
    square_q30 = ((((s0 * s0) >> 16) + s1 * s0 + 0x2000) >> 14) + s1 * s1
    q1 = square_q30 >> 15
    q0 = square_q30 & _LIMB
    # The binomial series of a / sqrt(1 - E s^2), each term only as wide as it needs to be.
    t = (((((q1 * _BULGE_4) >> 15) + _BULGE_3) * q1) >> 15) + _BULGE_2
    t1 = t >> 8
    t = ((((((t1 * q0) >> 7) + (t & 255) * q1) >> 8) + t1 * q1) >> 7) + _BULGE_1
    t1 = t >> 15
    bulge = (((t & _LIMB) * q1 + t1 * q0 + 0x4000) >> 15) + t1 * q1
    t = bulge // _E_OVER - bulge // _E_UNDER + _BULGE_1 + _BULGE_1  # E N
    t1 = t >> 15
    out[5] = (((((t & _LIMB) * s1) >> 1) + ((t1 * s0) >> 1) + 0x2000) >> 14) + t1 * s1
    return bulge


@micropython.viper
def _settle(out: ptr32, radius_cm: int, angle_e7: int) -> object:
    """After a reflection about an estimate, turn back through the angle overshoot / radius.

    Pair 0 becomes the length along the true direction, and pair 1 the true angle. The angle
    turned is below 2e-4 rad, so its cube does not count.
    """
    over_q12 = (out[1] << 12) + out[4]  # below 7e8
    # Long division in two digits: the first is below 2^14, the divisor's top from 2^14 to 2^16.
    top = radius_cm >> 14
    turn_q26 = over_q12 // top
    more_q38 = ((over_q12 % top - (((radius_cm & 0x3FFF) * turn_q26) >> 14)) << 12) // top
    out[3] = (((over_q12 >> 15) * turn_q26) >> 12) + out[3]
    out[1] = angle_e7
    out[4] = ((more_q38 * _TURN_1 + turn_q26 * _TURN_0) >> 12) + turn_q26 * _TURN_1
    return None


@micropython.viper
def _to_polar(work: object, shrink_q20: int) -> object:
    """Replace the vector in pairs 0 and 1 by its length and angle.

    Neither part is negative, and the larger is 2^28 or more. Given `shrink_q20`, which is E a / r,
    they are p and z, and become height and latitude: at the right latitude (p, z + E N sin) points
    along the normal and is N + h long.
    """
    out = ptr32(work)
    a_cm = out[0]
    a_q12 = out[3]
    b_cm = out[1]
    b_q12 = out[4]
    # Start at atan2(b, a (1 - shrink)): within 2e-4 rad, and exact on the axes.
    across = (a_cm - (((a_cm >> 15) * shrink_q20) >> 5)) >> 14
    up = b_cm >> 14
    t_q15 = ((up - across) << 15) // (up + across)  # the tangent of 45 degrees less
    t2_q15 = (t_q15 * t_q15) >> 15
    series_e3 = (((((t2_q15 * _ATAN_9) >> 15) + _ATAN_7) * t2_q15) >> 15) + _ATAN_5
    series_e3 = (((((series_e3 * t2_q15) >> 15) + _ATAN_3) * t2_q15) >> 15) + _ATAN_1
    angle_e7 = (((series_e3 * t_q15) >> 15) + 45_000) * 10_000
    out[0] = angle_e7
    out[3] = 0
    sincos(work)
    if shrink_q20:
        bulge_q8 = int(_ellipse(work))
        lean = ((out[5] >> 15) * (out[0] >> 15)) >> 15  # E N sin cos, in units of 128 cm
        b_cm += out[5] >> 8
        b_q12 += (out[5] & 255) << 4
    _reflect(work, a_cm, a_q12, b_cm, b_q12)
    radius_cm = out[0]
    if shrink_q20:
        out[0] = radius_cm - (bulge_q8 >> 8) - _A_CM
        out[3] = out[3] - ((bulge_q8 & 255) << 4)
        # One Newton step about the centre of curvature. Its distance M + h is needed to 0.5 m:
        # N + h, less N - M as a series in N - a, plus half of what M grows over the step.
        bulge = bulge_q8 >> 15
        radius_cm += (((((bulge * _CURVE_2) >> 8) + _CURVE_1) * bulge) >> 15) + (bulge_q8 >> 7)
        radius_cm -= ((out[1] >> 4) * lean * 3) // (radius_cm >> 10) + (_BULGE_1 >> 7)
    return _settle(work, radius_cm, angle_e7)


@micropython.viper
def _unpack(source: ptr32, out: ptr32) -> int:
    """A position's six words as three pairs, made positive. Returns their sign bits, or -1."""
    signs = 0
    axis = 3
    while axis:
        axis -= 1
        coarse = source[axis + 0]
        fine = source[axis + 3]
        limit = ((_LIMITS >> (axis << 3)) & 255) * 10_000_000
        if coarse > limit or coarse < 0 - limit or fine > 99 or fine < -99:
            return -1
        signs <<= 1
        if coarse + (fine >> 31) < 0:
            signs += 1
            coarse = 0 - coarse
            fine = 0 - fine
        fine = (fine * 41943 + 512) >> 10  # 4096 / 100
        out[axis + 0] = (fine >> 12) + coarse
        out[axis + 3] = fine & _FRACTION
    return signs


@micropython.viper
def _pack(out: ptr32, signs: int) -> object:
    """Round three pairs to a position's six words, and give them their signs."""
    axis = 3
    while axis:
        axis -= 1
        sign = 1 - (((signs >> axis) & 1) << 1)
        part_q12 = out[axis + 3] + 2048
        out[axis + 0] = ((part_q12 >> 12) + out[axis + 0]) * sign
        out[axis + 3] = ((((part_q12 & _FRACTION) * 100 + 2048) >> 12) - 50) * sign
    return None


@micropython.viper
def inverse(ecef: object, llh: object) -> bool:
    """ECEF to latitude, longitude and height. False, and rubbish in llh, outside the domain."""
    out = ptr32(llh)
    signs = int(_unpack(ecef, llh))
    if signs < 0:
        return False
    # In units of 2^16 cm the limits' squares sum to less than 1.9e9.
    x = out[0] >> 16
    y = out[1] >> 16
    z = out[2] >> 16
    r_squared = x * x + y * y + z * z
    if r_squared < _NEAREST_SQUARED or r_squared > _FARTHEST_SQUARED:
        return False

    # Near the axis, magnify until the divisions have all their bits. On it the longitude is 0.
    if not out[0] | out[1] | out[3] | out[4]:
        out[3] = 1
    doublings = 0
    while (out[0] | out[1]) < 0x10000000:
        out[0] = (out[0] << 1) | (out[3] >> 11)
        out[3] = (out[3] << 1) & _FRACTION
        out[1] = (out[1] << 1) | (out[4] >> 11)
        out[4] = (out[4] << 1) & _FRACTION
        doublings += 1
    _to_polar(llh, 0)
    out[0] = (out[3] >> 12) + out[0]
    out[3] = out[3] & _FRACTION
    while doublings:
        out[3] = (((out[0] & 1) << 12) | out[3]) >> 1
        out[0] = out[0] >> 1
        doublings -= 1
    lon_e7 = out[1]
    lon_q12 = out[4]
    if signs & 1:
        lon_e7 = _RIGHT_ANGLE_E7 - lon_e7 + _RIGHT_ANGLE_E7
        lon_q12 = 0 - lon_q12

    out[1] = out[2]  # z, beside p
    out[4] = out[5]
    _to_polar(llh, _SHRINK // ((r_squared + _MIDDLE_SQUARED) >> 13))
    out[2] = out[0]  # the height
    out[5] = out[3]
    out[0] = out[1]  # the latitude
    out[3] = out[4]
    out[1] = lon_e7
    out[4] = lon_q12
    _pack(llh, (signs >> 2) | (signs & 2))  # those of z and y

    rest_mm = (out[5] + 5) // 10
    out[5] = out[5] - rest_mm * 10
    height_mm = out[2] * 10 + rest_mm  # from -1.3e8 to 2.04e9, by the test of r
    out[2] = height_mm
    return (_HALF_HIGHEST_MM - height_mm + _HALF_HIGHEST_MM) | (height_mm - _LOWEST_MM) >= 0


@micropython.viper
def forward(llh: object, ecef: object) -> bool:
    """Latitude, longitude and height to ECEF. False, and rubbish in ecef, outside the domain."""
    out = ptr32(ecef)
    signs = int(_unpack(llh, ecef))
    if signs < 0:
        return False
    source = ptr32(llh)
    height_mm = source[2]
    tenths = source[5]
    lon_e7 = out[1]
    lon_q12 = out[4]
    signs = ((signs & 1) << 2) | (signs & 2)  # for z and y
    if lon_e7 >= _RIGHT_ANGLE_E7:
        signs += 1
        lon_e7 = _RIGHT_ANGLE_E7 - lon_e7 + _RIGHT_ANGLE_E7
        lon_q12 = 0 - lon_q12
    # A fine word must not carry an angle past its limit either.
    if ((out[3] + _FRACTION) >> 12) + out[0] > _RIGHT_ANGLE_E7 or (lon_q12 >> 12) + lon_e7 < 0:
        return False
    if height_mm < _LOWEST_MM or tenths > 9 or tenths < -9:
        return False

    # p = (N + h) cos; z = (N + h) sin - E N sin.
    sincos(ecef)
    bulge_q8 = int(_ellipse(ecef))
    length_q12 = (height_mm % 10 * 10 + tenths) * 41 + ((bulge_q8 & 255) << 4)  # 4096 / 100
    _reflect(ecef, height_mm // 10 + (bulge_q8 >> 8) + _A_CM, length_q12, 0, 0)
    out[2] = out[1] - (out[5] >> 8)
    out[5] = out[4] - ((out[5] & 255) << 4)
    p_cm = out[0]
    p_q12 = out[3]
    out[0] = lon_e7
    out[3] = lon_q12
    sincos(ecef)
    _reflect(ecef, p_cm, p_q12, 0, 0)
    _pack(ecef, signs)
    return True
