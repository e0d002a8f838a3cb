"""Apart from the move into parts, as PostgreSQL alters no table whose checks are pending."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("auctions", "0004_document_parts")]

    operations = [migrations.RemoveField("document", "content")]
