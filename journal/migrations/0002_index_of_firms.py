import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models
from django.utils import timezone


def ask_for_index(apps: Apps, schema_editor: object) -> None:
    """A job fills it: reading an entry needs today's code, and need not hold up the start."""
    houses = (
        apps.get_model("journal", "Entry").objects.order_by().values_list("house_id").distinct()
    )
    jobs = apps.get_model("journal", "Job").objects
    for (house_id,) in houses:
        jobs.create(handler="journal.index", subject=house_id, queue="long", due_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [
        ("journal", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="IndexMark",
            fields=[
                ("house_id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("last_entry", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Mention",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("house_id", models.BigIntegerField()),
                ("firm", models.CharField(max_length=64)),
                (
                    "entry",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="mentions",
                        to="journal.entry",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("house_id", "firm", "entry"), name="mention_once"
                    )
                ],
            },
        ),
        migrations.RunPython(ask_for_index, migrations.RunPython.noop),
    ]
