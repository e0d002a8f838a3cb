from closeout.web.committee.admin import cases, organisation

__all__ = ["cases", "organisation"]
