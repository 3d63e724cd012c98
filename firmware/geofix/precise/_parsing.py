"""The six words from decimal text, with every digit kept."""

from array import array

from geofix._core.words import DEGREE_PLACES, LAT, LON, METRE_PLACES, TENTHS_PER_MM, to_words


def _parse(text: str, places: int) -> int:
    """Decimal text times 10^places, to the nearest."""
    if not isinstance(text, str):
        raise ValueError("give coordinates as text: a float has lost digits already")
    body = text.strip()
    negative = body.startswith("-")
    whole, _, fraction = (body[1:] if negative or body.startswith("+") else body).partition(".")
    if not whole + fraction or (whole + fraction).strip("0123456789"):
        raise ValueError("not a decimal number: " + repr(text))
    value = (int(whole + (fraction + "0" * (places + 1))[: places + 1]) + 5) // 10
    return -value if negative else value


def ecef_from_text(x: str, y: str, z: str) -> array:
    """From metres, such as "-4346068.8263"."""
    return to_words([_parse(length, METRE_PLACES) for length in (x, y, z)])


def llh_from_text(lat: str, lon: str, height: str = "0") -> array:
    """From decimal degrees, and metres above the ellipsoid."""
    values = [_parse(lat, DEGREE_PLACES), _parse(lon, DEGREE_PLACES), _parse(height, METRE_PLACES)]
    if abs(values[LAT]) > 90 * 10**9 or abs(values[LON]) > 180 * 10**9:
        raise ValueError("latitude must be within 90 degrees and longitude within 180")
    return to_words(values, TENTHS_PER_MM)
