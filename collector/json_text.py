"""The size of JSON from strangers, judged before it is parsed: a value can take thirty times its bytes."""

import re

from collector.errors import UserError

MAX_VALUES = 3_000_000


def check_json_size(name: str, data: bytes) -> None:
    """Counts what can open a value, in texts too, which is near enough. What is not JSON passes."""
    if re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*+[\[{]", data) and sum(map(data.count, b",[{")) > MAX_VALUES:
        raise UserError(f"{name} holds more than {MAX_VALUES:,} values, the limit: give only the part that you need")
