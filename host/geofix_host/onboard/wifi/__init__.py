"""The emulated Pico's `network` and `socket`, which are files on its flash."""
