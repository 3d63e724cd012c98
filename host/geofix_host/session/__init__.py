"""Opening a port or an emulator, a running tracker, live input and the monitor."""
