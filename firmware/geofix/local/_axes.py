"""From east, north and up back to the axes of ECEF, which only some calls need."""

from geofix._core.long_integers import Q


def along_the_axes(frame: "tuple[int, ...]", east: int, north: int, up: int) -> "list[int]":
    """The vector that is seen as this, from the place whose `frame_of` is given."""
    cos_lat, sin_lat, cos_lon, sin_lon = frame
    outward = up * cos_lat - north * sin_lat >> Q
    return [
        outward * cos_lon - east * sin_lon >> Q,
        outward * sin_lon + east * cos_lon >> Q,
        up * sin_lat + north * cos_lat >> Q,
    ]
