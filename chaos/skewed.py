"""`python -m chaos.skewed FILE ARGUMENT...` runs `closeout` on a clock that FILE can set wrong.

The file holds the seconds by which the clock is fast. Only the time of day changes, and not the
monotonic clock, as when a machine's clock is set.
"""

import os
import sys
import threading
import time
from datetime import timedelta
from pathlib import Path

import time_machine

from closeout.cli import main


def follow(file: Path) -> None:
    traveller, fast = time_machine.travel(time.time(), tick=True).start(), 0.0
    time.time()  # It ticks only from its first reading.
    traveller.shift(timedelta(seconds=time_machine.escape_hatch.time.time() - time.time()))

    def watch() -> None:
        nonlocal fast
        while True:
            if (wanted := float(file.read_text())) != fast:
                traveller.shift(timedelta(seconds=wanted - fast))
                fast = wanted
            time.sleep(0.1)

    def start() -> None:
        threading.Thread(target=watch, daemon=True).start()

    start()
    os.register_at_fork(after_in_child=start)


if __name__ == "__main__":
    follow(Path(sys.argv.pop(1)))
    main(prog_name="closeout")
