"""Why a service will not do what it was asked. Each cause has a code that programs can rely on."""


class Refusal(Exception):
    """A service's refusal, with a code for programs, a message for people and an HTTP status."""

    status = 409

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message


class NotAllowed(Refusal):
    """The refusal of a caller whose role does not allow this."""

    status = 403

    def __init__(self, message: str) -> None:
        super().__init__("not_allowed", message)


class NotFound(Refusal):
    """The refusal of what does not exist.

    It is also for what exists but is not the caller's to see, which must look no different.
    """

    status = 404

    def __init__(self, what: str) -> None:
        super().__init__("not_found", f"There is no such {what}, or it is not yours to see.")


class NotStored(Refusal):
    """The refusal of what could not be stored, through no fault of the caller's."""

    status = 503
