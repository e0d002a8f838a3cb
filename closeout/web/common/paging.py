"""The template tag that cuts a long table into pages. `parts/pages.html` shows their links."""

from collections.abc import Sequence
from typing import Any

from django import template
from django.core.paginator import Page, Paginator

register = template.Library()
ROWS = 250  # More than a house has firms, so that a row for each fits on one page.


@register.simple_tag(takes_context=True)
def paged(context: template.RequestContext, rows: Sequence[Any]) -> Page[Any]:
    """The page that the address names. A number from an old link gives the nearest there is."""
    return Paginator(rows, ROWS).get_page(context.request.GET.get("page"))
