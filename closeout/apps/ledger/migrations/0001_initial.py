from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import members.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Holding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("shortfall_due_on", models.DateField(null=True)),
                ("release_requested", members.fields.EuroField(default=Decimal("0.00"))),
                ("release_note", models.TextField(blank=True)),
                ("settled_on", models.DateField(null=True)),
                (
                    "member",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holding",
                        to="members.member",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("actor", models.CharField(max_length=150)),
                ("kind", models.CharField(max_length=24)),
                ("text", models.TextField()),
                ("default_id", models.BigIntegerField(null=True)),
                (
                    "house",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="members.house",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="ledger.posting",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Deferral",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("default_id", models.BigIntegerField()),
                ("amount", members.fields.EuroField()),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deferrals",
                        to="members.member",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("member", "default_id"), name="deferral_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("cash", "Cash"),
                            ("securities", "Securities, at accepted value"),
                            ("penalty_due", "Penalties due"),
                            ("loss", "Losses covered, less recoveries"),
                            ("further_dedicated", "Further Dedicated Amount used"),
                            ("requirement", "Requirement"),
                            ("contribution", "Contribution"),
                            ("excess", "Excess"),
                            ("further", "Further Contributions, unused"),
                            ("indemnity", "Indemnity, unused"),
                            ("dedicated_amount", "Dedicated Amount"),
                            ("ssitg", "SSITG"),
                            ("penalty_awaited", "Penalties awaited for the Dedicated Amount"),
                            ("borne", "Losses borne, less repayments"),
                            ("own_funds", "Own funds given as Further Dedicated Amount"),
                            ("fund_size", "Required size of the fund"),
                        ],
                        max_length=20,
                    ),
                ),
                ("detail", models.CharField(blank=True, max_length=200)),
                ("amount", members.fields.EuroField()),
                (
                    "member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "posting",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="ledger.posting",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("amount", 0), _negated=True), name="line_moves"
                    )
                ],
            },
        ),
    ]
