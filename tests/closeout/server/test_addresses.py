import pytest

from closeout.server import environment
from closeout.server.postgres.addresses import database_at


def test_several_hosts_are_tried_for_the_one_that_takes_writes(monkeypatch):
    url = "postgresql://me:a%2Cb,c@one:5432,[::1]:5433,three/name?sslmode=require"
    monkeypatch.setenv("DATABASE_URL", url)
    assert environment.faults() == []
    database = database_at(url)
    assert [database[field] for field in ("USER", "PASSWORD", "HOST", "PORT", "NAME")] == [
        *("me", "a,b,c", "one,::1,three", "5432,5433,", "name")
    ]
    assert database["OPTIONS"]["sslmode"] == "require"
    assert database["OPTIONS"]["target_session_attrs"] == "read-write"


@pytest.mark.parametrize(
    ("url", "wanted"),
    [
        ("postgres://one,two/name?target_session_attrs=primary", "primary"),
        ("postgresql:///name?host=one,two&port=5432,5433", "read-write"),
        ("postgresql://me:a,b@one/name", None),
    ],
)
def test_which_host_is_wanted(url, wanted):
    assert database_at(url).get("OPTIONS", {}).get("target_session_attrs") == wanted


@pytest.mark.parametrize("rest", ["one:x,two/name", "one,two/name?colour=red", "one,two/%zz"])
def test_a_slip_among_several_hosts_is_named_without_the_password(monkeypatch, rest):
    monkeypatch.setenv("DATABASE_URL", f"postgresql://me:s3cret@{rest}")
    [fault] = environment.faults()
    assert fault.startswith("DATABASE_URL") and "s3cret" not in fault
