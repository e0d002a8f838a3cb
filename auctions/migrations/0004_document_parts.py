"""Files are stored compressed and in parts, so that a download never holds a whole one."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

from closeout_core.compressed_files import compress


def cut_into_parts(apps: Any, schema_editor: Any) -> None:
    documents = apps.get_model("auctions", "Document").objects
    for document_id in list(documents.values_list("id", flat=True)):
        document = documents.get(id=document_id)
        file = compress(document.name, bytes(document.content))
        for number, part in enumerate(file.parts):
            document.parts.create(number=number, deflated=part)
        documents.filter(id=document_id).update(
            crc32=file.crc32, compressed_size=sum(map(len, file.parts)), content=b""
        )


class Migration(migrations.Migration):
    dependencies = [("auctions", "0003_qualifier")]

    operations = [
        migrations.AddField("document", "crc32", models.PositiveBigIntegerField(default=0)),
        migrations.AddField("document", "compressed_size", models.PositiveIntegerField(default=0)),
        migrations.CreateModel(
            name="DocumentPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("deflated", models.BinaryField()),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="auctions.document",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("document", "number"), name="part_once")
                ]
            },
        ),
        migrations.RunPython(cut_into_parts),
    ]
