"""The size of JSON from strangers, judged before it is parsed: a value can take thirty times its bytes."""

import re

from collector.errors import UserError
from collector.messages import message

MAX_VALUES = 3_000_000


def check_json_size(name: str, data: bytes) -> None:
    """Refuse JSON that has too many values. What is not JSON passes.

    It counts what can open a value, in texts too, which is near enough.
    """
    if re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*+[\[{]", data) and sum(map(data.count, b",[{")) > MAX_VALUES:
        raise UserError(
            message(
                "files.too_many_values",
                "{name} holds more than {limit:,} values, the limit: give only the part that you need",
                name=name,
                limit=MAX_VALUES,
            )
        )
