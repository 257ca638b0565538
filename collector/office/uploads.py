"""A file's content within a request. It stands where a command would name a path."""

import binascii
from base64 import b64decode
from typing import Self

from pydantic import model_validator

from collector.exchange.lists import ListFile
from collector.fields import Name, Spec
from collector.messages import Key, message


class Upload(Spec):
    """A file as `text`, or as `base64` if it is not UTF-8. Its `name` is only for messages, and is never opened."""

    name: Name = "upload"
    text: str | None = None
    base64: str | None = None

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        if (self.text is None) == (self.base64 is None):
            raise ValueError(
                message(
                    "office.upload_content",
                    "give the file's content as either {text} or {encoded}",
                    text=Key("text"),
                    encoded=Key("base64"),
                )
            )
        try:
            self.content()
        except (binascii.Error, ValueError):
            raise ValueError(
                message(
                    "office.upload_damaged", "the content of {name} is damaged: send the file again", name=self.name
                )
            ) from None
        return self

    def content(self) -> bytes:
        """Return the file's bytes."""
        return b64decode(self.base64 or "", validate=True) if self.text is None else self.text.encode()

    def as_list(self) -> ListFile:
        """Return the file as a point list to be read."""
        return ListFile(self.name, self.content())
