"""Faults that a long-running loop waits out."""

import logging


class Trouble:
    """The present fault of one part. It is logged when it starts and when it ends, not at every retry."""

    def __init__(self, log: logging.Logger, recovery: str) -> None:
        self.text: str | None = None
        self._log = log
        self._recovery = recovery
        self._logged: set[str] = set()

    def report(self, fault: object, unforeseen: bool = False) -> None:
        self.text = repr(fault) if unforeseen else str(fault)
        if self.text not in self._logged and len(self._logged) < 3:
            self._logged.add(self.text)
            self._log.warning("%s", self.text, exc_info=unforeseen)

    def clear(self) -> None:
        if self.text is not None:
            self._log.info("%s", self._recovery)
            self._logged.clear()
            self.text = None
