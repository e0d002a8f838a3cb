"""Settings with which `closeout serve` will not start."""


def unsafe_settings(host: str) -> list[str]:
    return []
