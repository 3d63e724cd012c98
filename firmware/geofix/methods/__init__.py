"""The papers' other methods, a module a paper. Each has the signature of geofix.ecef2geodetic.

Symbols are the papers': p is the distance from the axis, g = b / a, E = e2, and c = a E.
"""
