"""Reference ellipsoids for the float tier."""


class Ellipsoid:
    """Semi-major axis `a`, with either the semi-minor axis `b` or `inverse_flattening`. Metres.

    Prefer the inverse flattening on a board, where a float holds `b` only to half a metre.
    """

    def __init__(
        self,
        a: float,
        b: "float | None" = None,
        name: str = "",
        *,
        inverse_flattening: "float | None" = None,
    ) -> None:
        if not 0 < a < 1e12:
            raise ValueError("the semi-major axis must be a positive number of metres")
        if b is not None and inverse_flattening is None:
            f = (a - b) / a
        elif inverse_flattening and b is None:
            f = 1 / inverse_flattening
        else:
            raise ValueError("give either b or a non-zero inverse_flattening")
        if not 0 <= f <= 0.1:
            raise ValueError("the flattening must be from 0 to 0.1")
        self.name = name
        self.a = float(a)
        self.b = a - a * f
        self.f = f
        self.e2 = f * (2 - f)  # E in the papers
        self.g = 1 - f  # b / a
        self.c = a * self.e2  # the reach of the evolute
        # The one-step methods work these out on first use.
        self._fukushima_terms: tuple = ()
        self._toms_terms: tuple = ()
        self._packed: dict = {}  # the same terms as each method's machine code takes them


WGS84 = Ellipsoid(6378137, name="wgs84", inverse_flattening=298.257223563)
GRS80 = Ellipsoid(6378137, name="grs80", inverse_flattening=298.257222101)
