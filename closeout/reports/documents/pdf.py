"""A document as a PDF. Each row names its working, which follows at the end."""

import io
import threading
from collections.abc import Iterator
from functools import partial

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, PageTemplate

from closeout.reports.documents import pdf_tables
from closeout.reports.documents.document import Document, about_working
from closeout.reports.documents.pdf_style import (
    BOLD,
    DRILL,
    INK,
    PLAIN,
    SOFT,
    load_fonts,
    printable,
    words,
)
from closeout.reports.documents.pdf_tables import MARGIN, WIDTH
from closeout.reports.documents.right_to_left import as_drawn
from closeout_core.money import fund_currency

# A font is shared by the whole process, and is read anew for each file's subset.
_printer = threading.Lock()


def pdf(document: Document) -> bytes:
    out = io.BytesIO()
    with _printer:
        load_fonts()
        frame = Frame(MARGIN, 18 * mm, WIDTH, A4[1] - 40 * mm, 0, 0, 0, 0)
        BaseDocTemplate(
            out,
            pagesize=A4,
            pageTemplates=[PageTemplate(frames=[frame], onPage=partial(_margins, document))],
            title=f"{'DRILL: ' if document.drill else ''}{document.title}",
            subject=document.subject,
            author=document.house,
            creator="Closeout",
            lang="en",
        ).build(list(_story(document)))
    return out.getvalue()


def _story(document: Document) -> Iterator[Flowable]:
    yield words(document.title, "title")
    yield words(document.subject, "subject")
    yield words(document.headline, "headline")
    yield pdf_tables.tiles(document.figures)
    yield from (words(note, "text") for note in document.notes)
    if document.chart:
        yield from _heading(f"How the loss is covered, in {fund_currency()}", "")
        yield pdf_tables.chart(document.chart)
    for section, numbers in document.numbered():
        yield from _heading(section.title, section.intro)
        if section.rows:
            yield pdf_tables.table(section, numbers)
    last = 0
    for number, how in document.workings():
        if not last:
            yield from _heading("Working", about_working())
        yield pdf_tables.working(number, how, first=number != last)
        last = number


def _heading(title: str, intro: str) -> Iterator[Flowable]:
    yield CondPageBreak(42 * mm)
    yield words(title, "heading")
    if intro:
        yield words(intro, "intro")


def _margins(document: Document, canvas: Canvas, _: BaseDocTemplate) -> None:
    width, height = A4
    canvas.saveState()
    if document.drill:
        canvas.setFillColor(DRILL)
        canvas.rect(0, height - 9 * mm, width, 9 * mm, stroke=0, fill=1)
        canvas.setFillColor(INK)
        canvas.setFont(BOLD, 8)
        canvas.drawCentredString(
            width / 2, height - 6 * mm, "DRILL. No trade or payment here is real."
        )
    canvas.setFillColor(SOFT)
    canvas.setFont(PLAIN, 7.2)
    canvas.drawString(MARGIN, height - 15 * mm, _short(document.house))
    canvas.drawRightString(width - MARGIN, height - 15 * mm, "Confidential")
    canvas.drawString(MARGIN, 11 * mm, _short(document.title))
    page = f"As of {document.as_of} · Page {canvas.getPageNumber()}"
    canvas.drawRightString(width - MARGIN, 11 * mm, page)
    canvas.restoreState()


def _short(text: str) -> str:
    line = " ".join(printable(text).split())
    return as_drawn(line if len(line) <= 64 else f"{line[:63]}…")
