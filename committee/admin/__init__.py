from committee.admin import cases, organisation

__all__ = ["cases", "organisation"]
