from tests.fund.conftest import office  # noqa: F401
