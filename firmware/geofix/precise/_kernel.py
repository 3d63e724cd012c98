"""The precise tier's arithmetic: 32-bit integers, as viper or as its plain twin.

A name ending in qN holds its value times 2^N. A length is whole centimetres (below 8.5e8, so
under 2^30) and a fraction in Q12. An angle is whole degrees and a rest in 1e-9 degree (ndeg).
A wide product is summed from 15-bit limbs, x = x1 * 2^15 + x0, so each part stays below 2^31;
the tests check every intermediate value.

The caller's output array is the only work space, so calls are re-entrant and need no heap.
Viper's traps shape the code: `0 - x` for `-x`, short functions, and no literal past 2^30. A branch
costs twice the RAM of a comparison, so conditions are joined as `int(a) | int(b)`.
"""

from array import array

from geofix._viper import const, micropython, ptr32

# Begin of constants from tools/make_tables.py
_A_CM = const(637813700)  # semi-major axis
_HALF_AE_Q8 = const(546530211)  # a E / 2, cm
_E_1 = const(28078)  # E in Q37, as two limbs
_E_0 = const(8676)
_RADIAN_1 = const(13066)  # Q37 radians in an ndeg, less 2, as two limbs of Q30
_RADIAN_0 = const(21027)
_NDEG_Q12 = const(244141)  # ndeg in a Q12 degree
_NDEG_Q26 = const(853)  # ndeg in a Q26 radian
_NDEG_Q26_FRACTION = const(50702)  # Q16
_NDEG_Q38_FRACTION = const(13660)  # Q16
_BULGE_1 = const(546530211)  # of sin^2, Q8 cm
_BULGE_2 = const(2744011)  # of sin^4, Q8 cm
_BULGE_3 = const(15308)  # of sin^6, Q8 cm
_BULGE_4 = const(90)  # of sin^8, Q8 cm
_CURVE_1 = const(2632)  # 3 E, for a bulge in units of 128 cm, Q10
_CURVE_2 = const(642)  # 3 (1 - E) / a, likewise
_ATAN_1 = const(58669)  # Chebyshev fit, Q10 degrees
_ATAN_3 = const(-19452)
_ATAN_5 = const(10823)
_ATAN_7 = const(-5325)
_ATAN_9 = const(1366)
_MIDDLE_SQUARED = const(492376730)  # radii squared, in units of 2^15 cm
_NEAREST_SQUARED = const(363797881)
_FARTHEST_SQUARED = const(654796371)
_SHRINK = const(185047407)  # 2 m E a, for a quotient in Q20
# sin 0 to sin 90 degrees, as Q29 and eight more bits.
# fmt: off
_SINES = array("i", [
    0, 0, 9369689, 92, 18736524, 159, 28097652, 143, 37450221, 173,
    46791383, 24, 56118291, 104, 65428105, 138, 74717989, 163, 83985113, 234,
    93226655, 131, 102439799, 94, 111621739, 17, 120769677, 179, 129880828, 185,
    138952416, 202, 147981678, 153, 156965863, 194, 165902235, 152, 174788072, 0,
    183620666, 69, 192397327, 231, 201115383, 115, 209772177, 76, 218365072, 131,
    226891451, 156, 235348717, 95, 243734293, 162, 252045626, 18, 260280182, 248,
    268435456, 0, 276508960, 254, 284498238, 173, 292400855, 112, 300214404, 18,
    307936504, 124, 315564804, 117, 323096980, 86, 330530737, 190, 337863812, 72,
    345093970, 60, 352219009, 56, 359236758, 226, 366145081, 141, 372941872, 224,
    379625062, 127, 386192614, 165, 392642528, 200, 398972840, 52, 405181620, 161,
    411266978, 207, 417227061, 22, 423060051, 244, 428764174, 162, 434337691, 152,
    439778905, 22, 445086157, 169, 450257832, 174, 455292354, 206, 460188190, 119,
    464943848, 88, 469557879, 211, 474028879, 109, 478355485, 61, 482536379, 86,
    486570288, 46, 490455982, 255, 494192280, 44, 497778041, 152, 501212175, 0,
    504493634, 82, 507621419, 255, 510594579, 68, 513412206, 124, 516073443, 94,
    518577479, 73, 520923551, 122, 523110945, 79, 525138994, 122, 527007081, 57,
    528714636, 129, 530261140, 48, 531646121, 49, 532869157, 162, 533929876, 248,
    534827956, 24, 535563121, 113, 536135149, 19, 536543864, 191, 536789143, 246,
    536870912, 0,
])
# fmt: on
# End of constants from tools/make_tables.py

_LIMB = const(0x7FFF)
_FRACTION = const(0xFFF)
_LARGEST_CM = const(840_000_000)
_DEGREE_E7 = const(10_000_000)
_LOWEST_MM = const(-100_000_000)
_HALF_HIGHEST_MM = const(1_000_000_000)


@micropython.viper
def sincos(work: object, degrees: int, rest_ndeg: int) -> int:
    """For 0 to 90 degrees and a rest within half a degree: sine to words 0, 1 and cosine to 2, 3.

    Each is a Q30 value and seven more bits.
    """
    out = ptr32(work)
    table = ptr32(_SINES)
    # The rest d in radians: below 0.00873, so 1.2e9 in Q37.
    d1 = rest_ndeg >> 15
    d0 = rest_ndeg & _LIMB
    d_q37 = 2 * rest_ndeg + d1 * _RADIAN_1 + ((d1 * _RADIAN_0 + d0 * _RADIAN_1 + 0x8000) >> 15)
    d1 = d_q37 >> 15
    # 1 - cos d and sin d, two terms each.
    vers_q37 = (d1 * d1 + ((d1 * (d_q37 & _LIMB)) >> 14) + 128) >> 8
    d_q37 -= (((d1 * (vers_q37 >> 8)) >> 14) * 21845 + 0x8000) >> 16
    vers_q37 -= ((vers_q37 >> 12) * (vers_q37 >> 12) * 171) >> 23
    v1 = vers_q37 >> 8
    v0 = vers_q37 & 255
    # sin(t + d) = sin t - sin t vers d + cos t sin d; the cosine is sin(90 - t - d).
    word = 0
    while word < 4:
        own_q30 = table[2 * degrees] * 2
        other_q30 = table[180 - 2 * degrees] * 2 + (table[181 - 2 * degrees] >> 7)
        d1 = d_q37 >> 15
        d0 = d_q37 & _LIMB
        x1 = other_q30 >> 15
        change_q37 = x1 * d1 + ((((x1 * d0) >> 1) + (((other_q30 & _LIMB) * d1) >> 1)) >> 14)
        x1 = own_q30 >> 15
        change_q37 -= (x1 * v1 + ((x1 * v0) >> 8) + (((own_q30 & _LIMB) * v1) >> 15)) >> 7
        change_q37 += table[2 * degrees + 1]
        out[word + 0] = own_q30 + (change_q37 >> 7)
        out[word + 1] = change_q37 & 127
        degrees = 90 - degrees
        d_q37 = 0 - d_q37
        word += 2
    return 0


@micropython.viper
def _ellipse(work: object) -> int:
    """From the sine s in word 0: N - a to word 4, and E N s to word 5, in Q8 cm (below 1.1e9)."""
    out = ptr32(work)
    s1 = out[0] >> 15
    s0 = out[0] & _LIMB
    square_q30 = s1 * s1 + ((s1 * s0 + ((s0 * s0) >> 16) + 0x2000) >> 14)
    q1 = square_q30 >> 15
    q0 = square_q30 & _LIMB
    # The binomial series of a / sqrt(1 - E s^2), each term only as wide as it needs to be.
    t = _BULGE_2 + (((_BULGE_3 + ((_BULGE_4 * q1) >> 15)) * q1 + 0x4000) >> 15)
    t = _BULGE_1 + (((t >> 8) * q1 + (((t & 255) * q1) >> 8) + (((t >> 8) * q0) >> 15) + 64) >> 7)
    t = (t >> 15) * q1 + (((t >> 15) * q0 + (t & _LIMB) * q1 + 0x4000) >> 15)
    out[4] = t
    t1 = t >> 15
    t = (t1 * _E_1 + ((t1 * _E_0 + (t & _LIMB) * _E_1) >> 15) + 64) >> 7
    t = t + _HALF_AE_Q8 + _HALF_AE_Q8
    t1 = t >> 15
    out[5] = t1 * s1 + ((((t1 * s0) >> 1) + (((t & _LIMB) * s1) >> 1) + 0x2000) >> 14)
    return 0


@micropython.viper
def _rotate(work: object, a_cm: int, a_q12: int, b_cm: int, b_q12: int) -> int:
    """Replace the sine and cosine in words 0 to 3 by a cos + b sin and b cos - a sin."""
    out = ptr32(work)
    s1 = out[0] >> 15
    s0 = out[0] & _LIMB
    s_low = out[1]
    c1 = out[2] >> 15
    c0 = out[2] & _LIMB
    c_low = out[3]
    a1 = a_cm >> 15
    a0 = a_cm & _LIMB
    b1 = b_cm >> 15
    b0 = b_cm & _LIMB
    # A top limb is below 26,000, so two middle products sum to less than 1.93e9.
    part_q12 = ((a1 * c0 + a0 * c1) >> 3) + ((b1 * s0 + b0 * s1) >> 3)
    part_q12 += ((a0 * c0 + b0 * s0) >> 18) + ((a1 * c_low + b1 * s_low) >> 10)
    part_q12 += (a_q12 * c1 + b_q12 * s1) >> 15
    out[0] = a1 * c1 + b1 * s1 + (part_q12 >> 12)
    out[1] = part_q12 & _FRACTION
    part_q12 = ((b1 * c0 + b0 * c1) >> 3) - ((a1 * s0 + a0 * s1) >> 3)
    part_q12 += ((b0 * c0 - a0 * s0) >> 18) + ((b1 * c_low - a1 * s_low) >> 10)
    part_q12 += (b_q12 * c1 - a_q12 * s1) >> 15
    out[2] = b1 * c1 - a1 * s1 + (part_q12 >> 12)
    out[3] = part_q12 & _FRACTION
    return 0


@micropython.viper
def _estimate(across: int, up: int) -> int:
    """atan2(up, across) in Q12 degrees, within 1.5e-4 rad. The larger must be 2^28 or more."""
    # Two branches, since viper has no min() of machine integers.
    if up > across:  # noqa: SIM108
        t_q15 = (2 * across) // (up >> 14)
    else:
        t_q15 = (2 * up) // (across >> 14)
    t2_q15 = (t_q15 * t_q15) >> 15
    series_q10 = _ATAN_5 + (((_ATAN_7 + ((_ATAN_9 * t2_q15) >> 15)) * t2_q15) >> 15)
    series_q10 = _ATAN_1 + (((_ATAN_3 + ((series_q10 * t2_q15) >> 15)) * t2_q15) >> 15)
    angle_q12 = (series_q10 * t_q15) >> 13
    if up > across:
        return 90 * 4096 - angle_q12
    return angle_q12


@micropython.viper
def _settle(work: object, degrees: int, rest_ndeg: int, radius_cm: int) -> int:
    """After a rotation by an estimate, turn through the angle left: offset across / radius.

    Words 0, 1 become the length along the true direction, and 2, 3 the true angle in
    1e-7 and 1e-9 degree. The angle left is below 2e-4 rad, so its cube does not count.
    """
    out = ptr32(work)
    across_q12 = out[2] * 4096 + out[3]  # below 7e8
    # Long division in two digits: the first is below 2^14, the divisor's top from 2^14 to 2^16.
    top = radius_cm >> 14
    turn_q26 = across_q12 // top
    left = across_q12 - turn_q26 * top - ((turn_q26 * (radius_cm & 0x3FFF)) >> 14)
    more_q38 = (left * 4096) // top
    rest_ndeg += turn_q26 * _NDEG_Q26
    rest_ndeg += (turn_q26 * _NDEG_Q26_FRACTION + more_q38 * _NDEG_Q38_FRACTION + 0x8000) >> 16
    if degrees == 90 * int(rest_ndeg > 0):
        rest_ndeg = 0  # rounding must not leave the quadrant
    along_q12 = out[1] + (((across_q12 >> 15) * turn_q26) >> 12)
    out[0] += along_q12 >> 12
    out[1] = along_q12 & _FRACTION
    rest_e7 = (rest_ndeg + 50) // 100
    out[2] = degrees * _DEGREE_E7 + rest_e7
    out[3] = rest_ndeg - 100 * rest_e7
    return 0


@micropython.viper
def _to_meridian(work: object) -> int:
    """From x in words 0, 3 and y in 1, 4 (not negative): p and longitude, as _settle gives."""
    out = ptr32(work)
    x_cm = out[0]
    x_q12 = out[3]
    y_cm = out[1]
    y_q12 = out[4]
    # Near the axis, magnify until the divisions have all their bits.
    tiny = (x_cm | y_cm) < 0x10000
    if tiny:
        x_cm = x_cm * 4096 + x_q12
        y_cm = y_cm * 4096 + y_q12
        x_q12 = 0
        y_q12 = 0
        if (x_cm | y_cm) == 0:
            x_cm = 1  # on the axis the longitude is 0
    size = x_cm | y_cm
    shift = 0
    while size < 0x10000000:
        size += size
        shift += 1
    x_q12 <<= shift
    y_q12 <<= shift
    x_cm = (x_cm << shift) + (x_q12 >> 12)
    y_cm = (y_cm << shift) + (y_q12 >> 12)

    angle_q12 = int(_estimate(x_cm, y_cm))
    degrees = (angle_q12 + 2048) >> 12
    rest_ndeg = (angle_q12 - degrees * 4096) * _NDEG_Q12
    sincos(work, degrees, rest_ndeg)
    _rotate(work, x_cm, x_q12 & _FRACTION, y_cm, y_q12 & _FRACTION)
    _settle(work, degrees, rest_ndeg, out[0])

    p = out[0] >> shift
    if tiny:
        out[0] = p >> 12
        out[1] = p & _FRACTION
    else:
        out[1] = ((out[0] - (p << shift)) * 4096 + out[1]) >> shift
        out[0] = p
    return 0


@micropython.viper
def _to_normal(work: object, z_cm: int, z_q12: int, r_squared: int) -> int:
    """From p in words 0, 1 and z (not negative): height and latitude, as _settle gives.

    At the right latitude (p, z + E N sin) points along the normal and is N + h long.
    """
    out = ptr32(work)
    p_cm = out[0]
    p_q12 = out[1]
    # Start at atan2(z, p (1 - E a / r)).
    shrink_q20 = _SHRINK // ((r_squared + _MIDDLE_SQUARED) >> 15)
    angle_q12 = int(_estimate(p_cm - (((p_cm >> 15) * shrink_q20) >> 5), z_cm))
    degrees = (angle_q12 + 2048) >> 12
    rest_ndeg = (angle_q12 - degrees * 4096) * _NDEG_Q12
    sincos(work, degrees, rest_ndeg)
    _ellipse(work)
    bulge_q8 = out[4]
    lean = ((out[5] >> 15) * (out[2] >> 15)) >> 15  # E N sin cos, in units of 128 cm
    _rotate(work, p_cm, p_q12, z_cm + (out[5] >> 8), z_q12 + (out[5] & 255) * 16)
    # One Newton step about the centre of curvature. Its distance M + h is needed to 0.5 m:
    # N + h, less N - M as a series in N - a, plus half of what M grows over the step.
    bulge = bulge_q8 >> 15
    radius_cm = out[0] - (_HALF_AE_Q8 >> 7) + (bulge_q8 >> 7)
    radius_cm += (((bulge * bulge) >> 13) * _CURVE_2 - bulge * _CURVE_1) >> 10
    radius_cm += (((lean * (out[2] >> 3)) >> 1) * 3) // (radius_cm >> 10)
    _settle(work, degrees, rest_ndeg, radius_cm)
    height_q12 = out[1] - (bulge_q8 & 255) * 16
    out[0] += (height_q12 >> 12) - _A_CM - (bulge_q8 >> 8)
    out[1] = height_q12 & _FRACTION
    return 0


@micropython.viper
def _unpack_ecef(ecef: object, work: object) -> int:
    """|x|, |y|, |z| as cm in words 0 to 2 and Q12 in 3 to 5. Returns their sign bits, or -1."""
    source = ptr32(ecef)
    out = ptr32(work)
    signs = 0
    axis = 0
    while axis < 3:
        coarse = source[axis + 0]
        fine = source[axis + 3]
        if (
            int(coarse > _LARGEST_CM)
            | int(coarse < -_LARGEST_CM)
            | int(fine > 99)
            | int(fine < -99)
        ):
            return -1
        if coarse < int(fine < 0):
            signs |= 1 << axis
            coarse = 0 - coarse
            fine = 0 - fine
        fine = (fine * 41943 + 512) >> 10  # 4096 / 100
        out[axis + 0] = coarse + (fine >> 12)
        out[axis + 3] = fine & _FRACTION
        axis += 1
    return signs


@micropython.viper
def inverse(ecef: object, llh: object) -> bool:
    """ECEF to latitude, longitude and height. False, and rubbish in llh, outside the domain."""
    out = ptr32(llh)
    signs = int(_unpack_ecef(ecef, llh))
    if signs < 0:
        return False
    z_cm = out[2]
    z_q12 = out[5]
    # In units of 2^15 cm each square is below 6.6e8.
    r_squared = (out[0] >> 15) * (out[0] >> 15) + (out[1] >> 15) * (out[1] >> 15)
    r_squared += (z_cm >> 15) * (z_cm >> 15)
    if (r_squared - _NEAREST_SQUARED) | (_FARTHEST_SQUARED - r_squared) < 0:
        return False

    _to_meridian(llh)
    lon_e7 = out[2]
    lon_e9 = out[3]
    if signs & 1:
        lon_e7 = 90 * _DEGREE_E7 - lon_e7 + 90 * _DEGREE_E7
        lon_e9 = 0 - lon_e9
    _to_normal(llh, z_cm, z_q12, r_squared)

    tenths = (out[1] * 100 + 2048) >> 12
    rest_mm = ((tenths + 5) * 205) >> 11  # divided by 10
    height_mm = out[0] * 10 + rest_mm  # below 2.04e9, by the test of r
    if int(height_mm < _LOWEST_MM) | int(height_mm - _HALF_HIGHEST_MM > _HALF_HIGHEST_MM):
        return False
    sign = 1 - ((signs & 4) >> 1)
    out[0] = sign * out[2]
    out[3] *= sign
    sign = 1 - (signs & 2)
    out[1] = sign * lon_e7
    out[4] = sign * lon_e9
    out[2] = height_mm
    out[5] = tenths - 10 * rest_mm
    return True


@micropython.viper
def direction(llh: object, axis: int, work: object) -> int:
    """sincos of the latitude (axis 0) or longitude (1), folded into the first quadrant.

    Returns 1 if the cosine is to be negated, plus 2 if the sine is; -1 if it is out of range.
    """
    source = ptr32(llh)
    angle_e7 = source[axis + 0]
    angle_e9 = source[axis + 3]
    limit_e7 = (axis + 1) * (90 * _DEGREE_E7)
    if (
        int(angle_e7 > limit_e7 - int(angle_e9 > 0))
        | int(angle_e7 < int(angle_e9 < 0) - limit_e7)
        | int(angle_e9 > 99)
        | int(angle_e9 < -99)
    ):
        return -1
    signs = 0
    if angle_e7 < 0:
        signs = 2
        angle_e7 = 0 - angle_e7
        angle_e9 = 0 - angle_e9
    if angle_e7 > 90 * _DEGREE_E7:
        signs += 1
        angle_e7 = limit_e7 - angle_e7
        angle_e9 = 0 - angle_e9
    degrees = (angle_e7 + _DEGREE_E7 // 2) // _DEGREE_E7
    sincos(work, degrees, (angle_e7 - degrees * _DEGREE_E7) * 100 + angle_e9)
    return signs


@micropython.viper
def forward(llh: object, ecef: object) -> bool:
    """Latitude, longitude and height to ECEF. False, and rubbish in ecef, outside the domain."""
    source = ptr32(llh)
    out = ptr32(ecef)
    height_mm = source[2]
    tenths = source[5]
    lat_signs = int(direction(llh, 0, ecef))
    unfit = int(height_mm < _LOWEST_MM) | int((height_mm >> 1) + (height_mm & 1) > _HALF_HIGHEST_MM)
    if unfit | int(lat_signs < 0) | int(tenths > 9) | int(tenths < -9):
        return False
    # p = (N + h) cos; z = (N + h) sin - E N sin.
    _ellipse(ecef)
    height_cm = height_mm // 10
    tenths += (height_mm - 10 * height_cm) * 10
    length_q12 = ((tenths * 41943 + 512) >> 10) + (out[4] & 255) * 16
    _rotate(ecef, 0, 0, _A_CM + height_cm + (out[4] >> 8), length_q12)
    z_cm = out[0] - (out[5] >> 8)
    z_q12 = out[1] - (out[5] & 255) * 16
    p_cm = out[2]
    p_q12 = out[3]

    lon_signs = int(direction(llh, 1, ecef))
    if lon_signs < 0:
        return False
    _rotate(ecef, 0, 0, p_cm, p_q12)
    # The rotation left y and x in words 0 to 3. Put each length in its place, then round it.
    out[4] = out[1]
    out[1] = out[0]
    out[0] = out[2]
    out[2] = z_cm
    out[5] = z_q12
    signs = lon_signs + 2 * lat_signs
    axis = 0
    while axis < 3:
        sign = 1 - 2 * ((signs >> axis) & 1)
        tenths = (out[axis + 3] * 100 + 2048) >> 12
        carry = ((tenths + 150) * 5243 >> 19) - 1  # to the nearest 100
        out[axis + 0] = sign * (out[axis + 0] + carry)
        out[axis + 3] = sign * (tenths - 100 * carry)
        axis += 1
    return True
