"""Slowing down the guessing of passwords."""

import threading
import time
from collections.abc import Callable

FREE_TRIES = {"name": 5, "address": 20}  # an office shares one address
LONGEST_WAIT_S = 900.0
FORGOTTEN_AFTER_S = 4 * LONGEST_WAIT_S


class Throttle:
    """After a few wrong passwords for a name or from an address, each further try must wait twice as long."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._tries: dict[tuple[str, str], tuple[int, float]] = {}

    def attempt(self, name: str, address: str) -> float:
        """The seconds still to wait. At zero the try is allowed and already counted, so parallel tries gain nothing."""
        with self._lock:
            now = self._clock()
            self._tries = {key: seen for key, seen in self._tries.items() if now - seen[1] < FORGOTTEN_AFTER_S}
            keys = _keys(name, address)
            wait = max(self._wait(key, now) for key in keys)
            if not wait:
                for key in keys:
                    self._tries[key] = self._tries.get(key, (0, now))[0] + 1, now
            return wait

    def succeeded(self, name: str, address: str) -> None:
        """Clears the name. The address gets back only this try: one's own account must not buy guesses at others."""
        with self._lock:
            by_name, by_address = _keys(name, address)
            self._tries.pop(by_name, None)
            if seen := self._tries.get(by_address):
                self._tries[by_address] = seen[0] - 1, seen[1]

    def _wait(self, key: tuple[str, str], now: float) -> float:
        count, last = self._tries.get(key, (0, now))
        over = count - FREE_TRIES[key[0]]
        return 0.0 if over < 0 else max(0.0, last + min(2.0 ** min(over + 1, 20), LONGEST_WAIT_S) - now)


def _keys(name: str, address: str) -> tuple[tuple[str, str], tuple[str, str]]:
    return ("name", name.casefold()[:200]), ("address", address[:200])
