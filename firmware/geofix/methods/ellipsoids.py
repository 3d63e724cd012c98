"""The ellipsoids of Tatar and Farzaneh's Table 3, by their defining figures."""

from math import sqrt

from geofix.ellipsoid import GRS80, WGS84, Ellipsoid

AIRY1830 = Ellipsoid(6377563.396, name="airy1830", inverse_flattening=299.3249646)
BESSEL1841 = Ellipsoid(6377397.155, name="bessel1841", inverse_flattening=299.1528128)
CLARKE1880 = Ellipsoid(6378249.145, name="clarke1880", inverse_flattening=293.4663077)
ED50 = Ellipsoid(6378388, name="ed50", inverse_flattening=297)
SAD69 = Ellipsoid(6378160, name="sad69", inverse_flattening=298.25)
NAMED = (WGS84, GRS80, AIRY1830, BESSEL1841, CLARKE1880, ED50, SAD69)


def with_eccentricity(e: float) -> Ellipsoid:
    """One of the table's made-up ellipsoids, which run from e = 0.05 to 0.3."""
    return Ellipsoid(WGS84.a, inverse_flattening=(1 + sqrt(1 - e * e)) / (e * e))
