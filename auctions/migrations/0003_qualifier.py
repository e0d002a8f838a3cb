from django.apps.registry import Apps
from django.db import migrations, models


def qualify_namesakes(apps: Apps, schema_editor: object) -> None:
    auctions = apps.get_model("auctions", "Auction").objects
    defaults = apps.get_model("defaults", "Default").objects
    for each in auctions.select_related("default__member"):
        default = each.default
        alike = auctions.filter(default__house=default.house_id, kind=each.kind, code=each.code)
        if alike.exclude(default=default).exists():
            shared = defaults.filter(house=default.house_id, name=default.name).count() > 1
            name = f"{default.name}, {default.member.code}" if shared else default.name
            auctions.filter(id=each.id).update(qualifier=name)


class Migration(migrations.Migration):
    dependencies = [("auctions", "0002_draft_endings")]

    operations = [
        migrations.AddField(
            model_name="auction",
            name="qualifier",
            field=models.CharField(blank=True, max_length=300),
        ),
        migrations.RunPython(qualify_namesakes, migrations.RunPython.noop),
    ]
