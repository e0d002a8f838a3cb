"""The template tag that shows the tour's hint."""

from django import template

from closeout.callers.calls import Call, signed_in_role
from closeout.web.demo.tour import hint_for

register = template.Library()


@register.inclusion_tag("demo/hint.html", takes_context=True)
def tour_hint(context: template.Context) -> dict[str, object]:
    role = signed_in_role(context["request"])
    return {"hint": role and hint_for(Call(context["request"], role))}
