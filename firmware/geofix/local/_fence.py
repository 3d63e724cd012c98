"""Polygons and circles on the ellipsoid."""

from array import array

from geofix._core.long_integers import Q
from geofix._core.positions import HALF_TURN_E9, e9, llh_of, wrapped_e9
from geofix._core.words import LAT, LON, to_words
from geofix.local._crossings import CORNER_ECEF, CORNER_WORDS, NORMAL_Q, is_odd
from geofix.local._distance import distance_mm
from geofix.local._lines import across_mm, beneath, rightward
from geofix.local._near import last_ecef, last_llh, place
from geofix.local._vectors import difference, dot, grounded, on_the_ellipsoid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A longer edge is halved, because only a short one lies in a plane to a millimetre.
_LONGEST_EDGE = 10**9  # 100 km, in 0.1 mm


def _up_to(start: array, end: array) -> "list[array]":
    """The corners after `start` that make up the edge."""
    a, b = on_the_ellipsoid(start), on_the_ellipsoid(end)
    chord = difference(b, a)
    if dot(chord, chord) <= _LONGEST_EDGE**2:
        return [end] if any(chord) else []
    middle = beneath([(p + q) // 2 for p, q in zip(a, b)])
    if middle is None:
        raise ValueError("an edge is longer than 2000 km: put a corner between its ends")
    return _up_to(start, middle) + _up_to(middle, end)


class Fence:
    """`corners` go round a polygon either way, and its edges are the shortest lines that do."""

    def __init__(self, corners: "Any", radius_mm: "int | None" = None) -> None:
        self.radius_mm = radius_mm
        if radius_mm is not None:
            self._centre = llh_of(corners)
            if not isinstance(radius_mm, int) or radius_mm <= 0:
                raise ValueError("the radius must be whole millimetres, and more than 0")
            return
        given = [llh_of(corner) for corner in corners]
        ring = given[:1]
        for corner in given[1:] + ring:
            ring += _up_to(ring[-1], corner)
        if len(ring) < 4:
            raise ValueError("a fence needs three different corners or more")
        ring[-1] = ring[0]
        self._corners, turned = array("i"), 0
        for before, corner in zip(ring[-2:-1] + ring, ring):
            eastward = wrapped_e9(e9(corner, LON) - e9(before, LON))
            turned += eastward if self._corners else 0
            here = on_the_ellipsoid(corner)
            right = rightward(on_the_ellipsoid(before), here)
            normal = [(-part if eastward > 0 else part) >> Q - NORMAL_Q for part in right]
            self._corners.extend(corner + to_words(here) + array("i", normal))
        # A fence that goes right round the Earth holds the nearer pole.
        goes_round = abs(turned) > HALF_TURN_E9
        self._holds_north_pole = goes_round and sum(corner[LAT] for corner in ring) > 0

    @classmethod
    def circle(cls, centre: "Any", radius_mm: int) -> "Fence":
        return cls(centre, radius_mm)

    def contains(self, llh: "Any") -> bool:
        """Heights do not count."""
        if self.radius_mm:
            return distance_mm(self._centre, llh) <= self.radius_mm
        if not place(llh, last_ecef):
            place(grounded(llh), last_ecef)
        odd = is_odd(self._corners, len(self._corners), last_llh, last_ecef)
        return odd != self._holds_north_pole

    def distance_mm(self, llh: "Any") -> int:
        """To the nearest point of the edge, from inside or out."""
        if self.radius_mm:
            return abs(distance_mm(self._centre, llh) - self.radius_mm)
        here, words = on_the_ellipsoid(llh), self._corners
        lengths, before, closest = [], None, None
        for at in range(0, len(words), CORNER_WORDS):
            corner = on_the_ellipsoid(words[at : at + CORNER_ECEF])
            chord = difference(here, corner)
            if closest is None or dot(chord, chord) < closest[0]:
                closest = (dot(chord, chord), at)
            if before and _is_abreast(here, before, corner):
                lengths.append(abs(across_mm(here, before, corner)))
            before = corner
        assert closest
        return min(lengths + [distance_mm(llh, words[closest[1] : closest[1] + CORNER_ECEF])])


def _is_abreast(point: "list[int]", a: "list[int]", b: "list[int]") -> bool:
    """Whether the nearest point of the line through a and b lies between them."""
    edge = difference(b, a)
    is_this_side = dot(point, a) > 0
    return is_this_side and dot(difference(point, a), edge) > 0 > dot(difference(point, b), edge)
