"""The memory and processor time of Closeout's processes, as Linux reports them."""

import os
import re
import threading
from contextlib import suppress
from pathlib import Path

KINDS = {"benchmarks.load.server": "web", "children": "child", "worker": "worker", "beat": "beat"}


def _descendants(pid):
    with suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with suppress(OSError):
                for child in (thread / "children").read_text().split():
                    yield child
                    yield from _descendants(child)


class Usage:
    """For the time of a `with` block: what this benchmark's servers and workers have used."""

    def __enter__(self):
        self.peaks, self._ticks, self._stop = {}, {}, threading.Event()
        for pid, _ in self._processes():
            Path(f"/proc/{pid}/clear_refs").write_text("5")  # Its peak starts again from here.
        self._look()
        self._before = sum(self._ticks.values())
        self._thread = threading.Thread(target=self._keep_looking)
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stop.set()
        self._thread.join()
        self._look()

    @property
    def processor_seconds(self):
        return (sum(self._ticks.values()) - self._before) / os.sysconf("SC_CLK_TCK")

    def peak_mb(self, kind):
        """That of the largest process of a kind."""
        return max([mb for (_, its), mb in self.peaks.items() if its == kind], default=0)

    def _processes(self):
        for pid in _descendants(os.getpid()):
            with suppress(OSError):
                command = Path(f"/proc/{pid}/cmdline").read_text()
                kinds = [kind for word, kind in KINDS.items() if word in command]
                if kinds and "postgres" not in command.partition("\0")[0]:
                    yield pid, kinds[0]

    def _look(self):
        for pid, kind in self._processes():
            with suppress(OSError, TypeError):  # It has just ended.
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]
                times = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
                self.peaks[pid, kind], self._ticks[pid] = int(peak) / 1024, sum(map(int, times))

    def _keep_looking(self):
        while not self._stop.wait(0.5):
            self._look()
