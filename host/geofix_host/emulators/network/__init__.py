"""The emulated Pico's Wi-Fi and sockets, which the host serves with sockets of its own."""
