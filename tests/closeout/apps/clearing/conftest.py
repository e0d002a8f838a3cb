import pytest

from tests.closeout.apps.clearing.cast import Floor


@pytest.fixture
def floor(world):
    return Floor(world)
