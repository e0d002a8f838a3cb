"""What a document says of the rules that its default runs on, unless they are built in."""

from collections.abc import Iterator

from closeout_core.rulebook.case import Case


def rules_notes(case: Case) -> Iterator[str]:
    if case.rulebook is None:
        return
    yield f"It is decided under {case.house_rules.identity}, by {case.formulas}."
    if (before := case.rulebook.ssitg_before) and not case.ssitg_before:
        yield f"Under those rules, the SSITG is used just before paragraph {before}."
