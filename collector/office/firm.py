"""The firm that signs the plans. Its details belong to the user, so they are kept outside every job."""

import io
from base64 import b64decode, b64encode
from pathlib import Path

from platformdirs import user_config_path
from pydantic import ValidationError

from collector.errors import UserError
from collector.fields import Spec, Text
from collector.messages import message
from collector.office.uploads import Upload
from collector.text_files import file_errors, read_bytes, replacing

LOGO_PIXELS = 700  # along its longer side, which is over 600 dots an inch on the sheet
MOST_PIXELS = 50_000_000
MAX_LOGO_BYTES = 15_000_000


class Firm(Spec):
    """What every title block says of who drew the plan."""

    name: Text = ""
    details: Text = ""  # such as an address and a telephone
    surveyor: Text = ""
    credential: Text = ""  # with the professional council
    incra_code: Text = ""  # with INCRA, which begins the surveyor's vertex codes
    logo: str | None = None  # a PNG, in base64

    @property
    def picture(self) -> bytes | None:
        return b64decode(self.logo) if self.logo else None


class FirmChanges(Spec):
    """The details to change. A `logo` of null takes it away."""

    name: Text = ""
    details: Text = ""
    surveyor: Text = ""
    credential: Text = ""
    incra_code: Text = ""
    logo: Upload | None = None


def firm_path() -> Path:
    """Give the file that holds the firm's details."""
    return user_config_path("collector", appauthor=False, roaming=True) / "firm.json"


def read_firm() -> Firm:
    """Give the firm's details, which are empty until some are kept."""
    if not (path := firm_path()).exists():
        return Firm()
    try:
        return Firm.model_validate_json(read_bytes(path, MAX_LOGO_BYTES))
    except ValidationError as error:
        raise UserError(
            message(
                "plotting.firm_damaged",
                "The firm's details in {file} cannot be read. Delete that file, and give them again.",
                file=str(path),
            )
        ) from error


def change_firm(changes: FirmChanges) -> Firm:
    """Keep the details that are given, and leave the others as they were."""
    values = changes.model_dump(exclude_unset=True, exclude={"logo"})
    if "logo" in changes.model_fields_set:
        values["logo"] = changes.logo and b64encode(_as_png(changes.logo)).decode()
    firm, path = read_firm().model_copy(update=values), firm_path()
    with file_errors(path, "write"):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_text(firm.model_dump_json(indent=1), "utf-8")
    return firm


def _as_png(logo: Upload) -> bytes:
    from PIL import Image, ImageOps

    try:
        image = Image.open(io.BytesIO(logo.content()), formats=("PNG", "JPEG", "GIF", "BMP", "WEBP"))
        if image.width * image.height > MOST_PIXELS:
            raise ValueError(image.size)
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise UserError(
            message(
                "plotting.not_a_logo",
                "{name} cannot be the logo. Give a PNG or JPEG picture of at most {millions} million pixels.",
                name=logo.name,
                millions=MOST_PIXELS // 10**6,
            )
        ) from error
    upright.thumbnail((LOGO_PIXELS, LOGO_PIXELS))
    file = io.BytesIO()
    upright.save(file, "PNG")
    return file.getvalue()
