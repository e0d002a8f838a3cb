"""The start-up of the journal app."""

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from journal.append_only import protect


class JournalConfig(AppConfig):
    """The app of the journal, the jobs and the feed."""

    name = "journal"

    def ready(self) -> None:
        post_migrate.connect(protect, sender=self)
