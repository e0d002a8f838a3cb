from django import template

from drills.demo_tour import hint_for
from portal.calls import Call, signed_in_role

register = template.Library()


@register.inclusion_tag("demo/hint.html", takes_context=True)
def tour_hint(context: template.Context) -> dict[str, object]:
    role = signed_in_role(context["request"])
    return {"hint": role and hint_for(Call(context["request"], role))}
