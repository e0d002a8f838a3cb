import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auctions", "0001_initial"),
        ("defaults", "0001_initial"),
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Advice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "matter",
                    models.CharField(
                        choices=[
                            ("hedging", "Hedging"),
                            ("dm_auction", "DM Auctions"),
                            ("independent_trade", "Independent trades"),
                            ("other", "Other consequences and risks"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "stance",
                    models.CharField(
                        choices=[
                            ("for", "Go ahead"),
                            ("change", "Go ahead with changes"),
                            ("against", "Do not go ahead"),
                        ],
                        max_length=7,
                        verbose_name="my advice",
                    ),
                ),
                ("text", models.TextField(max_length=5000, verbose_name="reasons")),
                ("given_at", models.DateTimeField()),
                (
                    "auction",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="advice",
                        to="auctions.auction",
                    ),
                ),
                (
                    "default",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="advice",
                        to="defaults.default",
                    ),
                ),
                (
                    "given_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.role",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "advice",
                "ordering": ["-id"],
            },
        ),
    ]
