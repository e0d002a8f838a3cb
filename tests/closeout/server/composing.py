"""The services of docker-compose.yml, run as plain processes on loopback."""

import os
import re
import secrets
import subprocess
from contextlib import suppress
from urllib.parse import urlsplit

import httpx
import pytest
import yaml

from chaos.instances import missing_programs
from chaos.processes import free_port
from tests.servers import Installation
from tests.shared import ROOT

DOT_ENV = {
    "POSTGRES_PASSWORD": secrets.token_hex(16),
    "CLOSEOUT_SECRET_KEY": secrets.token_hex(32),
    "CLOSEOUT_METRICS_TOKEN": secrets.token_hex(16),
}
needs_servers = pytest.mark.skipif(
    bool(missing_programs()), reason="PostgreSQL's and Redis's servers are not installed"
)


def _filled(found):
    name, sign, fallback = found.groups()
    return DOT_ENV[name] if sign == "?" else DOT_ENV.get(name, fallback)


COMPOSE = yaml.safe_load(
    re.sub(r"\$\{(\w+):([?-])([^}]*)\}", _filled, (ROOT / "docker-compose.yml").read_text())
)
SERVICES = COMPOSE["services"]
OURS = [name for name, service in SERVICES.items() if "build" in service]


class Composed(Installation):
    """Only the addresses differ from the file's."""

    def __init__(self, folder, servers):
        kept = {n: v for n, v in os.environ.items() if not n.startswith(("CLOSEOUT_", "DJANGO_"))}
        given = DOT_ENV | SERVICES["web"]["environment"] | {"PYTHONPATH": str(ROOT)}
        self.servers, self.port, self.running = servers, free_port(), {}
        self.ports = {
            name: urlsplit(getattr(servers, f"{kind}_url")).port
            for name, kind in (("postgres", "database"), ("redis", "redis"))
        }
        for variable, name in (("DATABASE_URL", "postgres"), ("REDIS_URL", "redis")):
            here = f"127.0.0.1:{self.ports[name]}"
            given[variable] = re.sub(rf"(?<=[@/]){name}\b", here, given[variable])
        super().__init__(folder, kept | given)
        self.url = f"http://127.0.0.1:{self.port}"

    def up(self, name):
        where = ["--host", "127.0.0.1", "--port", self.port] if name == "web" else []
        self.running[name] = self.start(*SERVICES[name]["command"], *where)

    def is_ready(self):
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/readyz", trust_env=False, verify=False).is_success

    def is_healthy(self, name):
        form, program, *arguments = SERVICES[name]["healthcheck"]["test"]
        assert form == "CMD"
        if program == "closeout":
            return self.run(*arguments, "--port", self.port).returncode == 0
        command = [program, "-p", str(self.ports[name]), *arguments]
        return subprocess.run(command, capture_output=True).returncode == 0
