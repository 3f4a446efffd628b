"""Pydantic's findings as messages that name the file, the line and the key."""

import re
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from axislife.models.errors import InputError, suggestion
from axislife.models.settings import KeyProblem
from axislife.streams.fleet.document import Section, line_of

MAX_SHOWN = 10
Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], document: Section, source: str, context: dict[str, Any] | None = None) -> Model:
    """The document as a settings model. Raises InputError with every problem that was found."""
    try:
        return model.model_validate(document, context=context)
    except ValidationError as error:
        found = error.errors(include_url=False)
    # A list whose only item is at fault is also reported as too short, which would only confuse.
    found = [problem for problem in found if problem["type"] != "too_short" or not problem["input"]]
    by_line_and_cause: dict[tuple[int, str], str] = {}
    for problem in found:
        path, cause = describe(problem)
        line = line_of(document, path)
        place = located(document, source, path)
        by_line_and_cause.setdefault((line, f"{path[-1:]}{cause}"), f"{place}: {cause}")
    messages = [message for _, message in sorted(by_line_and_cause.items())]
    if len(messages) > MAX_SHOWN:
        messages[MAX_SHOWN:] = [f"… and {len(messages) - MAX_SHOWN} more."]
    raise InputError("\n".join(messages))


def located(document: Section, source: str, path: tuple[str | int, ...]) -> str:
    """Such as `fleet.yaml, line 12: machines[mill-01].axes[X].mass`."""
    return f"{source}, line {line_of(document, path)}: {_key_path(document, path)}"


def describe(problem: ErrorDetails) -> tuple[tuple[str | int, ...], str]:
    """The path of the key, and what is wrong with it."""
    path, given = problem["loc"], problem["input"]
    context = problem.get("ctx", {})
    raised = context.get("error")
    if isinstance(raised, KeyProblem):
        path += raised.path
    if isinstance(raised, ValueError):
        cause = str(raised)
    elif problem["type"] == "missing":
        cause = "missing"
    elif problem["type"] == "too_short":
        cause = "must not be empty"
    elif given is None:
        cause = "has no value"
    elif problem["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        cause = f"expected {context['expected']}, not '{given}'.{suggestion(str(given), choices)}"
    elif problem["type"] in ("model_type", "dict_type", "tuple_type"):
        wanted = "a list" if problem["type"] == "tuple_type" else "keys with values, as in {key: value}"
        cause = f"expected {wanted}" + (f", not '{given}'" if isinstance(given, str) else "")
    else:
        cause = re.sub(r"^Input should be (a valid )?|, unable to .*", "", problem["msg"])
        cause = f"expected {'a ' if 'valid' in problem['msg'] else 'a value '}{cause}".replace(
            "a integer", "a whole number"
        )
        cause += f", not '{given}'" if isinstance(given, str) else ""
    return path, cause if cause.endswith((".", "?")) else f"{cause}."


def _key_path(document: Section, path: tuple[str | int, ...]) -> str:
    """Such as `machines[mill-01].axes[X].mass`."""
    text = ""
    value: Any = document
    for step in path:
        if isinstance(step, int):
            value = value[step] if isinstance(value, list) and step < len(value) else None
            name = value.get("id") if isinstance(value, dict) else None
            text += f"[{name if isinstance(name, str) else step + 1}]"
        else:
            value = value.get(step) if isinstance(value, dict) else None
            text += f".{step}"
    return text.removeprefix(".")
