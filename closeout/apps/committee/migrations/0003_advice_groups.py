from django.apps.registry import Apps
from django.db import migrations, models


def note_groups(apps: Apps, schema_editor: object) -> None:
    """Release 1.0.0 knew only today's seats. The journal has those that ended after the advice."""
    groups = apps.get_model("members", "LiquidationGroup").objects
    removals = apps.get_model("journal", "Entry").objects.filter(action="seat.removed")
    for advice in apps.get_model("committee", "Advice").objects.all():
        giver = advice.given_by
        since = removals.filter(house_id=giver.house_id, at__gte=advice.given_at)
        left = [int(e.subject) for e in since if e.detail["username"] == giver.user.username]
        advice.groups.set({*giver.committees.all(), *groups.filter(committees__in=left)})


class Migration(migrations.Migration):
    dependencies = [
        ("committee", "0002_withdrawn_notices"),
        ("journal", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="advice",
            name="groups",
            field=models.ManyToManyField(related_name="+", to="members.liquidationgroup"),
        ),
        migrations.RunPython(note_groups, migrations.RunPython.noop),
    ]
