"""Compiling the library with mpy-cross, for each CPU."""
