class SimulatedUart:
    """A UART on the clock of the `ticks` fixture, with a simulated receiver at its far end."""

    def __init__(self, ticks, playback, baud=None):
        self.playback, self.baud, self.written = playback, baud or playback.device.baud, []
        self._ticks, self._began_ms, self._now_ms = ticks, ticks[0], 0
        self._queued, self._arrived, self._bits = b"", b"", 0

    def __repr__(self):
        return f"UART(0, baudrate={self.baud}, bits=8, parity=None, txbuf=256)"

    def init(self, baud, rxbuf, txbuf):
        self.baud, self._arrived = baud, b""

    def any(self):
        baud = self.playback.device.baud
        while self._now_ms < self._ticks[0] - self._began_ms:
            if self._now_ms >= round(self.playback.due_s * 1000):
                self._queued += self.playback.next_epoch()
            count, self._bits = divmod(self._bits + baud / 1000, 10)
            data, self._queued = self._queued[: int(count)], self._queued[int(count) :]
            self._arrived += data if baud == self.baud else b"\xf8" * len(data)
            self._now_ms += 1
        return len(self._arrived)

    def readinto(self, buffer, count):
        buffer[:count], self._arrived = self._arrived[:count], self._arrived[count:]
        return count

    def write(self, data):
        self.written.append(bytes(data))
        self._queued += self.playback.hear(bytes(data), self.baud == self.playback.device.baud)
        return len(data)
