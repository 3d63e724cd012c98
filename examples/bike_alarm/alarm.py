from machine import Pin

from geofix.tracker import Event, Tracker

BUZZER_PIN = 16
SOUNDS_S = 60


class Alarm:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker, self._until_s = tracker, 0
        self._buzzer = Pin(BUZZER_PIN, Pin.OUT, value=0)

    def on_event(self, event: Event) -> None:
        if event.kind == "leave":
            self._until_s = self._tracker.seconds + SOUNDS_S

    def on_second(self) -> None:
        self._buzzer.value(self._tracker.seconds < self._until_s)
