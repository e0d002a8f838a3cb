from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("notices", "0002_money_notice")]

    operations = [
        migrations.CreateModel(
            name="LocalAddress",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("url", models.CharField(max_length=200)),
            ],
        ),
    ]
