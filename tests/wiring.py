"""A pseudo-terminal that stands for a USB serial adapter on the emulated Pico's receiver pins."""

import os
import select
import threading
import tty
from contextlib import contextmanager


@contextmanager
def adapter_on(pico):
    master, slave = os.openpty()
    tty.setraw(slave)
    stop = threading.Event()

    def carry():
        passed_on = len(pico.sent_by_board)
        while not stop.is_set():
            if select.select([master], [], [], 0.01)[0]:
                pico.send(os.read(master, 4096), 9600)
            if news := bytes(pico.sent_by_board[passed_on:]):
                passed_on += os.write(master, news)

    thread = threading.Thread(target=carry, daemon=True)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        stop.set()
        thread.join(10)
        os.close(master)
        os.close(slave)
