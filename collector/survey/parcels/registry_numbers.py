"""Finds slips in the numbers by which Brazil knows a holder and a registry office.

A text that is not one number, such as a couple's two or a remark, is not judged.
"""

import re

_PUNCTUATION = re.compile(r"[-./ ]")


def is_mistyped_tax_number(text: str) -> bool:
    """Tell whether a CPF or a CNPJ has the wrong length or the wrong check digits."""
    digits = _PUNCTUATION.sub("", text)
    if not re.fullmatch(r"[0-9]{1,17}", digits):
        return False
    if len(digits) not in (11, 14):
        return True
    cycle = 10 if len(digits) == 11 else 8  # the weights rise from 2 at the right; a CNPJ's start again after 9
    return any(_check_digit(digits[:place], cycle) != int(digits[place]) for place in (-2, -1))


def _check_digit(digits: str, cycle: int) -> int:
    total = sum(int(digit) * (2 + place % cycle) for place, digit in enumerate(reversed(digits)))
    return -total % 11 % 10


def is_mistyped_cns(text: str) -> bool:
    """Tell whether a registry office's number has other than six digits."""
    digits = _PUNCTUATION.sub("", text)
    return bool(re.fullmatch(r"[0-9]{1,9}", digits)) and len(digits) != 6
