import pytest

from tests.closeout.apps.fund.office import Office, assert_books_are_sound


@pytest.fixture
def office(world):
    yield Office(world)
    assert_books_are_sound()
