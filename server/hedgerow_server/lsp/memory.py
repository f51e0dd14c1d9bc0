"""Give back the memory of closed files and replaced schemas.

They hold cycles, and the collector is set to leave old objects alone, because a full run takes as long as many
keystrokes. So it is run here: when nobody is waiting, and only if there can be enough to gain.
"""

import asyncio
import gc
import sys

_IDLE_SECONDS = 3.0
_GROWTH = 1.1


class Sweeper:
    def __init__(self) -> None:
        self._blocks = sys.getallocatedblocks()
        self._timer: asyncio.TimerHandle | None = None

    def edited(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self._sweep_if_grown)

    def closed(self, is_large: bool) -> None:
        self._sweep_if_grown()
        if is_large:
            # Its thread still holds it now, but will have ended by the next pause.
            self._blocks = 0
        self.edited()

    def _sweep_if_grown(self) -> None:
        if sys.getallocatedblocks() > _GROWTH * self._blocks:
            gc.collect()
            self._blocks = sys.getallocatedblocks()
