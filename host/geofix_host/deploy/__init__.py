"""Putting geofix on a board: the library, a board file, and MicroPython itself."""
