"""East, north and up; distance and bearing; fences; and the mean of many fixes.

A position is a Fix or the precise tier's six words, and a length is in millimetres. Near
positions take the quick way of _near.py, with no heap, and all others the long integers of
_vectors.py.
"""

from geofix import _on_first_use
from geofix._heap import FrequentCollection

with FrequentCollection():
    # First, or it would be loaded many imports deep, and a Pico's stack is small.
    import geofix._core.kernel  # noqa: F401
    from geofix.local._distance import bearing_mdeg as bearing_mdeg
    from geofix.local._distance import distance_mm as distance_mm
    from geofix.local._mean import Mean as Mean

TYPE_CHECKING = False
if TYPE_CHECKING:
    from geofix.local._fence import Fence as Fence
    from geofix.local._lines import cross_track_mm as cross_track_mm
    from geofix.local._lines import destination as destination
    from geofix.local._origin import Origin as Origin

if not TYPE_CHECKING:
    __getattr__ = _on_first_use(
        __name__,
        """
        _fence: Fence
        _lines: destination cross_track_mm
        _origin: Origin
        """,
    )
