"""All that a person can read: every page that links lead to, the files on them, and the mail."""

import io
import re
from collections import Counter
from urllib.parse import urljoin, urlsplit

from django.urls import resolve
from lxml import html
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

# Of one route. The journal has a page for each entry, and a list for each filter.
MOST_PAGES = 4
NOT_FOLLOWED = ("/api/", "/static/", "/journal/export")


def text_of(response):
    kind, content = response["Content-Type"], response.content
    if kind.startswith("text/html"):
        page = html.fromstring(response.text)
        return " ".join(page.xpath("//text() | //@data-label | //@aria-label | //@placeholder"))
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if ".xlsx" in response.get("Content-Disposition", ""):
        sheets = CalamineWorkbook.from_filelike(io.BytesIO(content))
        rows = (row for n in sheets.sheet_names for row in sheets.get_sheet_by_name(n).to_python())
        return " | ".join(str(cell) for row in rows for cell in row)
    return content.decode(errors="replace")


def browse(browser, start="/"):
    """The text at each address that can be reached by links."""
    texts, waiting, seen = {}, [start], Counter()
    while waiting:
        url = waiting.pop(0)
        if url in texts or any(part in url for part in NOT_FOLLOWED):
            continue
        address = urlsplit(url)
        route = resolve(address.path)
        words = [value for value in route.kwargs.values() if re.fullmatch("[a-z_]+", str(value))]
        alike = (route.view_name, *words, re.sub(r"=(?!pdf|xlsx)[^&]*", "", address.query))
        if (seen := seen + Counter([alike]))[alike] > MOST_PAGES:
            continue
        response = browser.get(url, follow=True)
        assert response.status_code < 500, url
        texts[url] = text_of(response)
        if response["Content-Type"].startswith("text/html"):
            here = response.request["PATH_INFO"]
            links = (
                urljoin(here, href) for href in html.fromstring(response.text).xpath("//a/@href")
            )
            waiting += [link.partition("#")[0] for link in links if link.startswith("/")]
    return texts
