"""Models get plainer names. Their tables keep theirs."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("ledger", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterModelTable("Line", "ledger_line"),
                migrations.RenameModel("Line", "PostingLine"),
            ]
        )
    ]
