"""ECEF to and from WGS 84 latitude, longitude and height: within 1 mm, with no heap.

A position is an array('i') of six words. Each value is its coarse word plus its fine word:

    ecef   x, y, z in cm;                        then x, y, z in 0.1 mm (-99..99)
    llh    lat, lon in 1e-7 degree, height in mm; then 1e-9 degree (-99..99), 0.1 mm (-9..9)
"""

from array import array

from geofix._viper import load

load("geofix.precise._kernel")
from geofix.precise._kernel import attempt, forward, inverse  # noqa: E402

_EMPTY = array("i")
_HAS_TYPECODE = hasattr(_EMPTY, "typecode")
_HELPERS = (
    "ecef_from_text",
    "ecef_to_floats",
    "ecef_to_text",
    "llh_from_text",
    "llh_to_dm",
    "llh_to_dms",
    "llh_to_floats",
    "llh_to_text",
)


def words() -> array:
    """A new position, all zeros, to be filled in."""
    return array("i", (0, 0, 0, 0, 0, 0))


def _check(source: array, target: array) -> None:
    """Viper's pointers are unchecked, so nothing but two whole arrays of words may pass."""
    if type(source) is array is type(target) and len(source) >= 6 <= len(target):
        if source is target:
            raise ValueError("the input and the output must be different arrays")
        if _HAS_TYPECODE:
            if source.typecode == "i" == target.typecode:
                return
        else:
            # MicroPython hides the type code, but refuses to compare arrays of different types
            # unless they differ only in sign.
            try:
                if source != _EMPTY != target:
                    kept = target[5]
                    target[5] = -1
                    signed = target[5] < 0
                    target[5] = kept
                    if signed:
                        return
            except (NotImplementedError, OverflowError):
                pass
    raise ValueError("a position must be an array('i') of six words")


def ecef2geodetic(ecef: array, llh: array) -> None:
    """Fill in `llh`. On ValueError it is left as it was."""
    _check(ecef, llh)
    if not attempt(inverse, ecef, llh):
        raise ValueError("height outside -100 km to 2000 km, or a fine word out of range")


def geodetic2ecef(llh: array, ecef: array) -> None:
    """Fill in `ecef`. On ValueError it is left as it was."""
    _check(llh, ecef)
    if not attempt(forward, llh, ecef):
        raise ValueError("height outside -100 km to 2000 km, or an angle or fine word out of range")


def __getattr__(name: str) -> object:
    if name not in _HELPERS:
        raise AttributeError(name)
    import geofix.precise._text as helpers

    return getattr(helpers, name)
