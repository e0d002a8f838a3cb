from django.http import HttpResponse

from defaults.access import default_for
from fund.standing import standing
from members.models import FIRM
from portal.calls import Call
from portal.pages import page, show


@page(*FIRM)
def contribution(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return show(call, "treasury/contribution", standing=standing(call.role, default))
