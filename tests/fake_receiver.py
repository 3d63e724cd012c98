import os
import termios
import threading
import tty


class FakeReceiver:
    """A pseudo-terminal at `link` that sends `pieces` once it is open, legibly at `baud` alone."""

    def __init__(self, link, pieces, baud=None):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self._link, self._stop = link, threading.Event()
        self._thread = threading.Thread(target=self._send, args=(pieces, baud), daemon=True)
        settings = termios.tcgetattr(self._slave)
        settings[4] = settings[5] = termios.B50  # until someone opens it
        termios.tcsetattr(self._slave, termios.TCSANOW, settings)
        os.set_blocking(self._master, False)
        link.symlink_to(os.ttyname(self._slave))
        self._thread.start()

    def _send(self, pieces, baud):
        wanted = baud and getattr(termios, f"B{baud}")
        while (speed := termios.tcgetattr(self._slave)[4]) == termios.B50 or speed != (
            wanted or speed
        ):
            if speed != termios.B50:
                os.write(self._master, b"\xf8\x80\x00")
            if self._stop.wait(0.05):
                return
        self._stop.wait(0.3)  # opening a port empties its queue
        for piece in pieces:
            while piece and not self._stop.wait(0.01):
                try:
                    piece = piece[os.write(self._master, piece[:500]) :]
                except BlockingIOError:
                    continue

    def __enter__(self):
        return str(self._link)

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join(10)
        self._link.unlink()
        os.close(self._master)
        os.close(self._slave)
