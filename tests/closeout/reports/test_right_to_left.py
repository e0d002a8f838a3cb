"""Expected forms are named from the Unicode standard, and listed as drawn, from the left."""

import io
import unicodedata

import pytest
from pypdf import PdfReader
from reportlab.pdfgen.textobject import PDFTextObject

from closeout.reports.documents.document import Document, Figure, row, section
from closeout.reports.documents.pdf import pdf
from closeout.reports.documents.right_to_left import as_drawn, joined

BANK, SHALOM, ARABIC_BANK = "בנק", "שלום", "بنك"
KNAB, MOLASH = BANK[::-1], SHALOM[::-1]
FORMS = ("KAF FINAL", "NOON MEDIAL", "BEH INITIAL")
JOINED_BANK = "".join(unicodedata.lookup(f"ARABIC LETTER {form} FORM") for form in FORMS)


@pytest.mark.parametrize(
    ("written", "drawn"),
    [
        ("Atlantis (ATL)", "Atlantis (ATL)"),
        (f"{BANK} {SHALOM}", f"{MOLASH} {KNAB}"),
        (f"{BANK} 24", f"24 {KNAB}"),
        (f"For {BANK} ({SHALOM}) (SHA).", f"For ({MOLASH}) {KNAB} (SHA)."),
        (f"Of {BANK}: -5.00", f"Of {KNAB}: -5.00"),
        (f"Of {BANK} -1,250.00", f"Of {KNAB} -1,250.00"),
        (f"First {BANK}, {SHALOM}", f"First {KNAB}, {MOLASH}"),
    ],
)
def test_a_name_is_turned_round_and_the_sentence_about_it_is_not(written, drawn):
    assert as_drawn(written) == drawn


def test_a_form_that_the_font_lacks_is_printed_as_its_plain_letter():
    assert joined(ARABIC_BANK, set(map(ord, ARABIC_BANK))) == ARABIC_BANK


def test_every_part_of_a_pdf_has_names_joined_and_in_order_line_by_line(monkeypatch):
    drawn, encode = [], PDFTextObject._formatText
    monkeypatch.setattr(
        PDFTextObject, "_formatText", lambda self, text: drawn.append(text) or encode(self, text)
    )
    long = " ".join([BANK] * 2500 + [SHALOM])
    file = pdf(
        Document(
            title=f"Statement for {ARABIC_BANK}",
            subject=f"<b>{BANK}",
            house=f"{ARABIC_BANK} Clearing",
            drill=False,
            as_of="today",
            headline=f"{BANK}\n{SHALOM}",
            notes=[long],
            figures=[Figure(name="Firm", value=ARABIC_BANK)],
            chart=[],
            sections=[section("Firms", "", ["Firm"], [row(f"{ARABIC_BANK} (ARB)")])],
        )
    )
    assert len(PdfReader(io.BytesIO(file)).pages) > 1
    text = "".join(drawn)
    assert text.count(f"Statement for {JOINED_BANK}") > 1  # The title, and each page's foot.
    assert f"{JOINED_BANK} Clearing" in text and f"{JOINED_BANK} (ARB)" in text
    assert f"<b>{KNAB}" in text and text.count(KNAB) == 2502
    assert not any(name in text for name in (BANK, SHALOM, ARABIC_BANK))
    last_of_note = [line for line in drawn if KNAB in line][-1]
    assert last_of_note.startswith(f"{MOLASH} {KNAB}")
