"""Models get plainer names. Their tables keep theirs."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("clearing", "0001_initial"), ("portfolio", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterModelTable("Book", "clearing_book"),
                migrations.RenameModel("Book", "AccountBook"),
                migrations.AlterModelTable("Position", "clearing_position"),
                migrations.RenameModel("Position", "ClearedPosition"),
                migrations.AlterModelTable("Payment", "clearing_payment"),
                migrations.RenameModel("Payment", "CashInstruction"),
            ]
        )
    ]
