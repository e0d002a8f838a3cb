from django.apps.registry import Apps
from django.db import migrations, models
from django.db.models import Max


def complete_decisions(apps: Apps, schema_editor: object) -> None:
    """Release 1.0.0 kept an auction's outcome only in its own two sentences."""
    advice = apps.get_model("committee", "Advice").objects
    proposals = apps.get_model("defaults", "Proposal").objects
    for decision in apps.get_model("committee", "Decision").objects.all():
        heard = advice.filter(default=decision.default_id, given_at__lte=decision.decided_at)
        decision.last_advice = heard.aggregate(last=Max("id", default=0))["last"]
        proposal = proposals.filter(
            action="announce", subject=str(decision.auction_id), decided_at=decision.decided_at
        ).first()
        if proposal and decision.text.endswith(" is held on the terms proposed."):
            decision.outcome = "held"
        elif proposal and decision.text.endswith(" is not held."):
            own = proposal.decided_by_id == proposal.proposed_by_id
            decision.outcome = "taken_back" if own else "rejected"
        decision.save()


class Migration(migrations.Migration):
    dependencies = [("committee", "0001_initial"), ("defaults", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="decision",
            name="outcome",
            field=models.CharField(
                blank=True,
                choices=[
                    ("held", "Held"),
                    ("rejected", "Rejected"),
                    ("cancelled", "Cancelled"),
                    ("taken_back", "Taken Back"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="decision", name="last_advice", field=models.BigIntegerField(default=0)
        ),
        migrations.AddField(
            model_name="decision", name="bafin_withdrawn_at", field=models.DateTimeField(null=True)
        ),
        migrations.AddField(
            model_name="decision", name="bafin_withdrawn_why", field=models.TextField(blank=True)
        ),
        migrations.RunPython(complete_decisions, migrations.RunPython.noop),
    ]
