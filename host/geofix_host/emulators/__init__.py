"""Emulated boards: real MicroPython firmware behind a loopback socket."""
