from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defaults", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="proposal",
            name="facts",
            field=models.JSONField(null=True),
        ),
    ]
