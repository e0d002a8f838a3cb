from django.apps import AppConfig
from django.db.models.signals import post_migrate

from journal.append_only import protect


class JournalConfig(AppConfig):
    name = "journal"

    def ready(self) -> None:
        post_migrate.connect(protect, sender=self)
