import os

import pytest

from chaos.instances import missing_programs, private_servers

# These bring their own servers, so a second pass on the environment's would only repeat them.
if os.environ.get("DATABASE_URL"):
    own = ("compose", "chaos", "backup", "worker", "waiting", "readiness", "nginx", "lanes")
    collect_ignore = [f"test_{name}.py" for name in own]


@pytest.fixture(scope="module")
def postgres():
    """The address of a PostgreSQL of the module's own."""
    if missing_programs():
        pytest.skip("PostgreSQL's and Redis's servers are not installed")
    with private_servers() as servers:
        yield servers.database_url
