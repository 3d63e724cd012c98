"""What the float methods share."""

from math import atan2, pi

SINGLE = float("1.000000001") == 1  # a call, so that no compiler folds it in its own width
DEGREES = 180 / pi


def longitude(x: float, y: float) -> float:
    if x > 0.0:
        return atan2(y, x) * DEGREES
    if y or x:
        # Measured from the date line, since floats near pi are 1.5 m apart on the ground.
        return (-180.0 if y < 0.0 else 180.0) - atan2(y, -x) * DEGREES
    return 0.0


def refusal(x: float, y: float, z: float, too_deep: bool) -> ValueError:
    if x * 0 + y * 0 + z * 0 != 0:
        return ValueError("a coordinate is NaN or infinite")
    return ValueError("the point is too " + ("deep" if too_deep else "far") + " for this method")
