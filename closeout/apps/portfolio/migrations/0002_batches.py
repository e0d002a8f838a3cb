"""What 1.0.0 called a lot is a batch, so that a lot can be what is auctioned. Its table stays."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("portfolio", "0001_initial")]

    operations = [
        migrations.AlterModelTable("lot", "portfolio_lot"),
        migrations.RenameModel("Lot", "Batch"),
        migrations.RenameField("valuation", "lot_ids", "batch_ids"),
        migrations.RenameField("auctionunit", "lot_ids", "batch_ids"),
    ]
