"""What a buyer needs to know of a part."""

import re
from typing import Annotated, NamedTuple

from pydantic import PlainValidator

_CURRENCY = r"([^\d\s.,+-]{1,5})?"
_PRICE = re.compile(rf"{_CURRENCY}\s*(\d{{1,12}}(?:\.\d{{1,4}})?)\s*{_CURRENCY}")


class Money(NamedTuple):
    amount: float
    currency: str | None
    """As the user wrote it. Amounts are never converted."""


def read_price(given: object) -> Money:
    """
    >>> read_price("420.50 EUR"), read_price("$1200")
    (Money(amount=420.5, currency='EUR'), Money(amount=1200.0, currency='$'))
    """
    match = _PRICE.fullmatch(str(given).strip())
    if not match or (match[1] and match[3]):
        raise ValueError(f"expected a price such as 420.50 EUR, with no thousands mark, not '{given}'")
    return Money(float(match[2]), match[1] or match[3])


Price = Annotated[Money, PlainValidator(read_price)]
