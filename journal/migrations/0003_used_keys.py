from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("journal", "0002_index_of_firms")]

    operations = [
        migrations.CreateModel(
            name="UsedKey",
            fields=[
                ("id", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("fingerprint", models.CharField(max_length=64)),
                ("at", models.DateTimeField(db_index=True)),
                ("answer", models.BinaryField(null=True)),
            ],
        ),
    ]
