"""Batches that came from the cleared book get their account's code and kind. None is held back."""

from django.db import migrations
from django.db.migrations.state import StateApps


def name_accounts(apps: StateApps, schema_editor: object) -> None:
    batches = apps.get_model("portfolio", "Batch").objects
    named = batches.filter(account__account__isnull=False)
    for number, code, kind in named.values_list(
        "id", "account__account__code", "account__account__kind"
    ):
        batches.filter(id=number).update(account_code=code, account_kind=kind)


class Migration(migrations.Migration):
    dependencies = [("portfolio", "0003_lots_and_positions")]

    operations = [migrations.RunPython(name_accounts, migrations.RunPython.noop)]
