"""`{% csrf_token %}`, which here also gives its form a fresh key. So no form can be without one."""

import secrets

from django.template import Context, Library
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html

register = Library()
FIELD = "form_key"


@register.simple_tag(takes_context=True)
def csrf_token(context: Context) -> str:
    # Without `autocomplete`, Firefox may put a used key back into a page that it has loaded anew.
    field = '{}<input type="hidden" name="{}" value="{}" autocomplete="off">'
    return format_html(field, CsrfTokenNode().render(context), FIELD, secrets.token_urlsafe(16))
