"""`make bench`. Name some measures to run only those."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from chaos.instances import private_servers
from closeout.server import environment


def main():
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 8192), most_files))
    with tempfile.TemporaryDirectory() as folder, private_servers() as servers:
        os.environ.update(servers.environment, CLOSEOUT_DATA=folder)
        environment.prepare(demo=True)  # Its pages need no second factor.
        Path(folder, "demo.json").write_text('{"users": []}')  # Nobody is on the tour.
        environment.migrate()
        from benchmarks.load import measures

        house, port_file = measures.BusyHouse(measures.FIRMS), Path(folder, "port")
        server = subprocess.Popen([sys.executable, "-m", "benchmarks.load.server", port_file])
        try:
            while not (port_file.exists() and port_file.read_text()):
                assert server.poll() is None, "the server did not start"
                time.sleep(0.1)
            port = int(port_file.read_text())
            measures.warm_up(house, port)
            for measure in measures.MEASURES:
                if measure.__name__ in (sys.argv[1:] or [measure.__name__]):
                    measure(house, port)
        finally:
            server.terminate()
            server.wait()


main()
