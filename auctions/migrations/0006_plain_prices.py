"""The columns in which release 1.0.0 stored prices get names that say so. No row changes."""

from django.db import migrations, models

RENAMED = [
    ("bid", "content", "plain_content", models.JSONField(default=dict, db_column="content")),
    ("bid", "signed", "plain_receipt", models.JSONField(default=dict, db_column="signed")),
    ("draft", "content", "plain_content", models.JSONField(default=dict, db_column="content")),
    ("draft", "warnings", "plain_warnings", models.JSONField(default=list, db_column="warnings")),
    ("phonedbid", "content", "plain_content", models.JSONField(default=dict, db_column="content")),
    (
        "phonedbid",
        "warnings",
        "plain_warnings",
        models.JSONField(default=list, db_column="warnings"),
    ),
    (
        "invitation",
        "reference_price",
        "plain_reference",
        models.CharField(blank=True, max_length=24, db_column="reference_price"),
    ),
]


class Migration(migrations.Migration):
    dependencies = [("auctions", "0005_no_whole_documents")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                operation
                for model, old, new, field in RENAMED
                for operation in (
                    migrations.RenameField(model, old, new),
                    migrations.AlterField(model, new, field),
                )
            ]
        )
    ]
