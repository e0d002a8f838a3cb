import pytest

from tests.clearing.cast import Floor


@pytest.fixture
def floor(world):
    return Floor(world)
