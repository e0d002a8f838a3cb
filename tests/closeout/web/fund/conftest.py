from tests.closeout.apps.fund.conftest import office  # noqa: F401
