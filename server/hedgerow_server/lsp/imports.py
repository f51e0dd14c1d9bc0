"""Let one thread import at a time.

Heavy packages are imported on first use, by the thread of the file that needs them. If two threads enter a package
whose modules import each other, Python breaks their deadlock by handing one a half-made module, and that import fails.
"""

import sys
import threading
from typing import Any


def serialise_imports() -> None:
    # Every import of a module that is not loaded yet goes through this function, and there is no public hook around it.
    machinery: Any = sys.modules["_frozen_importlib"]
    load, lock = machinery._find_and_load, threading.RLock()

    def load_alone(*arguments: Any, **options: Any) -> Any:
        with lock:
            return load(*arguments, **options)

    machinery._find_and_load = load_alone
