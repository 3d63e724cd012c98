"""The made-up board, which runs on MicroPython's unix port."""
