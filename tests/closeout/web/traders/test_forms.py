import pytest

from closeout.web.common.forms import sentence


@pytest.mark.parametrize(
    ("place", "cause", "said"),
    [
        ("", "this is required", "This is required."),
        ("", "book.csv, row 2: no date", "book.csv, row 2: no date."),
        ("my book.xlsx, row 2", "no date", "my book.xlsx, row 2: no date."),
        ("IRS.settled_value", "too large", "IRS, settled value: too large."),
        ("questions[0].tenor", "unknown", "Questions 1, tenor: unknown."),
    ],
)
def test_a_fault_is_put_in_words_and_a_files_name_is_kept(place, cause, said):
    assert sentence(place, cause) == said
