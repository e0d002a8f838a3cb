import pytest

from closeout_core.fault_wording import sentences
from closeout_core.values import Faults


@pytest.mark.parametrize(
    ("place", "cause", "said"),
    [
        ("", "this is required", "This is required."),
        ("", "book.csv, row 2: no date", "book.csv, row 2: no date."),
        ("my book.xlsx, row 2", "no date", "my book.xlsx, row 2: no date."),
        (
            "groups.IRS.settled_value",
            "too large",
            "Group IRS, value at the last settlement: too large.",
        ),
        ("questions[0].tenor", "unknown", "Line 1, tenor: unknown."),
    ],
)
def test_a_fault_is_put_in_words_and_a_files_name_is_kept(place, cause, said):
    assert sentences(Faults([(place, cause)])) == [said]
