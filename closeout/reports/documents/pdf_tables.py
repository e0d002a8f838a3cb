"""A document's figures, chart, sections and working as ReportLab tables."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from reportlab.graphics.shapes import Drawing, Rect
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, KeepTogether, Paragraph, Table

from closeout.reports.documents.document import Bar, Figure, Section
from closeout.reports.documents.pdf_style import (
    ACCENT,
    BAD,
    BOLD,
    LINE,
    PLAIN,
    SIZE,
    SOFT,
    STYLES,
    WASH,
    printable,
    words,
)
from closeout_core.money import figure
from closeout_core.rulebook.working import Working

MARGIN, PADDING, REFERENCE = 18 * mm, 4, 15 * mm
WIDTH = A4[0] - 2 * MARGIN
GAP = 10  # Between a column of figures and one of text.
ALL = ((0, 0), (-1, -1))


def _table(
    rows: list[list[Any]], widths: Sequence[float], *style: Any, tight: bool = False, **more: Any
) -> Table:
    usual: list[Any] = [
        ("VALIGN", *ALL, "TOP"),
        ("FONT", *ALL, PLAIN, SIZE),
        *((f"{side}PADDING", *ALL, PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *ALL, 0.8 if tight else 3) for side in ("TOP", "BOTTOM")),
    ]
    return Table(rows, widths, style=[*usual, *style], hAlign="LEFT", **more)


def tiles(figures: Sequence[Figure]) -> Table:
    rows = [
        [words(f.name, "left soft") for f in figures],
        [words(f.value, "figure") for f in figures],
    ]
    widths = [WIDTH / len(figures)] * len(figures)
    return _table(rows, widths, ("BACKGROUND", *ALL, WASH), spaceAfter=9)


def chart(bars: Sequence[Bar]) -> Table:
    """The chart of the waterfall.

    Each layer starts where the last one ended, so together they span the loss.
    """
    whole, covered, rows, span = sum(bar.amount for bar in bars), Decimal(0), [], WIDTH * 0.4
    for bar in bars:
        drawing, width = Drawing(span, 10), max(float(bar.amount / whole) * span, 1)
        x = min(float(covered / whole) * span, span - width)
        colour = BAD if bar.label == "Uncovered" else ACCENT
        shape = Rect(x, 0.5, width, 8.5)
        shape.fillColor, shape.strokeColor = colour, None
        drawing.add(shape)
        rows.append([words(bar.label, "left"), drawing, words(figure(bar.amount), "right")])
        covered += bar.amount
    return _table(rows, [WIDTH * 0.41 - 2 * PADDING, span + 2 * PADDING, WIDTH * 0.19], tight=True)


def table(section: Section, numbers: Sequence[int | None]) -> Table:
    referred = any(numbers)
    rows: list[list[Any]] = [[words(c.name, f"{c.align} soft") for c in section.columns]]
    rows[0] += [words("Working", "right soft")] * referred
    for line, number in zip(section.rows, numbers, strict=True):
        cells = zip(line.cells, section.columns, strict=True)
        rows.append([words(cell.text, c.align + " bold" * line.total) for cell, c in cells])
        link = f'<a href="#w{number}" color="{ACCENT.hexval()}">W{number}</a>' if number else ""
        rows[-1] += [Paragraph(link, STYLES["right"])] * referred
    widths = _widths(section, WIDTH - REFERENCE * referred) + [REFERENCE] * referred
    lines = ("LINEBELOW", *ALL, 0.4, LINE), ("LINEBELOW", (0, 0), (-1, 0), 0.7, SOFT)
    after_figures = [
        ("LEFTPADDING", (n, 0), (n, -1), PADDING + GAP) for n in _after_figures(section)
    ]
    # A cell taller than a page, such as long advice, has to be split inside its row.
    long = any(len(cell.text) > 400 or "\n" in cell.text for r in section.rows for cell in r.cells)
    return _table(rows, widths, *lines, *after_figures, repeatRows=1, splitInRow=long)


def _after_figures(section: Section) -> list[int]:
    aligns = [column.align for column in section.columns]
    return [n for n in range(1, len(aligns)) if aligns[n - 1 : n + 1] == ["right", "left"]]


def _widths(section: Section, room: float) -> list[float]:
    """The width of each column.

    Figures and short text stay on one line. The longest text gives way first.
    """

    def wide(text: str, bold: bool = False) -> float:
        return stringWidth(printable(text), BOLD if bold else PLAIN, SIZE) + 2 * PADDING + 1

    widths = [
        max(
            *(wide(r.cells[n].text, r.total) for r in section.rows), *map(wide, column.name.split())
        )
        for n, column in enumerate(section.columns)
    ]
    for n in _after_figures(section):
        widths[n] += GAP
    headed = [max(w, wide(column.name)) for w, column in zip(widths, section.columns, strict=True)]
    if sum(headed) <= room:
        return [width + (room - sum(headed)) / len(headed) for width in headed]
    texts = sorted(
        (n for n, c in enumerate(section.columns) if c.align == "left"), key=widths.__getitem__
    )
    left = room - sum(width for n, width in enumerate(widths) if n not in texts)
    for place, n in enumerate(texts):
        widths[n] = max(min(widths[n], left / (len(texts) - place)), 10 * mm)
        left -= widths[n]
    return [width * room / sum(widths) for width in widths]


def working(number: int, how: Working, *, first: bool) -> Flowable:
    mark = f'<a name="w{number}"/>W{number}' if first else ""
    formula = f"{how.formula[:1].upper()}{how.formula[1:]}. Clause {how.clause}."
    rows: list[list[Any]] = [
        [
            Paragraph(mark, STYLES["left bold"]),
            words(how.figure, "left bold"),
            words(how.value, "right bold"),
        ],
        ["", words(formula, "left soft"), ""],
        *(
            ["", words(name[:1].upper() + name[1:], "left"), words(v, "right")]
            for name, v in how.inputs.items()
        ),
    ]
    style = ("SPAN", (1, 1), (2, 1)), ("LINEABOVE", (0 if first else 1, 0), (-1, 0), 0.4, LINE)
    widths = [REFERENCE, WIDTH * 0.62 - REFERENCE, WIDTH * 0.38]
    return KeepTogether(
        [_table(rows, widths, *style, ("TOPPADDING", (0, 0), (-1, 0), 4), tight=True, spaceAfter=4)]
    )
