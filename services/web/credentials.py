"""Tokens and passwords come from the environment or from a file, never from the command line."""

from collections.abc import Mapping
from pathlib import Path

from axislife.models.errors import InputError

READER_PASSWORD = "AXISLIFE_READER_PASSWORD"


def configured_secret(name: str, environment: Mapping[str, str]) -> str | None:
    """The variable, or the content of the file that the same name with _FILE points to."""
    secret, file = environment.get(name), environment.get(f"{name}_FILE")
    if secret and file:
        raise InputError(f"Set either {name} or {name}_FILE, not both.")
    if not file:
        return secret.strip() if secret else None
    try:
        return Path(file).read_text(encoding="utf-8-sig", errors="replace").strip()
    except OSError as error:
        raise InputError(f"{name}_FILE: {file} cannot be read: {error.strerror}.") from None


def required_secret(name: str, environment: Mapping[str, str], what: str) -> str:
    secret = configured_secret(name, environment)
    if not secret:
        raise InputError(f"Put {what} in {name}, or in a file that {name}_FILE names.")
    if not secret.isprintable():
        raise InputError(f"{name} must be one line of text.")
    return secret
