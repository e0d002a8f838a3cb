from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Rotation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("salt", models.CharField(max_length=32)),
                ("endorsements", models.JSONField()),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Stream",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("counts", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("house_id", models.BigIntegerField()),
                ("default_id", models.BigIntegerField(null=True)),
                ("at", models.DateTimeField()),
                ("actor", models.CharField(max_length=150)),
                ("action", models.CharField(max_length=40)),
                ("subject", models.CharField(max_length=64)),
                ("detail", models.JSONField()),
                ("seq", models.PositiveBigIntegerField()),
                ("previous", models.CharField(max_length=64)),
                ("hash", models.CharField(max_length=64)),
            ],
            options={
                "ordering": ["id"],
                "indexes": [
                    models.Index(fields=["default_id", "action"], name="entry_by_default"),
                    models.Index(fields=["house_id", "id"], name="entry_by_house"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("house_id", "seq"), name="one_chain")
                ],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stream", models.UUIDField()),
                ("audience", models.CharField(max_length=32)),
                ("seq", models.PositiveIntegerField()),
                ("message", models.JSONField()),
                ("sent", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["id"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("sent", False)), fields=["id"], name="event_unsent"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("stream", "audience", "seq"), name="event_seq_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("handler", models.CharField(max_length=40)),
                ("subject", models.CharField(max_length=100)),
                (
                    "queue",
                    models.CharField(
                        choices=[("prompt", "Prompt"), ("long", "Long"), ("mail", "Mail")],
                        default="prompt",
                        max_length=6,
                    ),
                ),
                ("due_at", models.DateTimeField()),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("done_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["due_at", "id"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("done_at", None)),
                        fields=["queue", "due_at"],
                        name="job_pending",
                    )
                ],
            },
        ),
    ]
