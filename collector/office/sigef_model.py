"""The user's copy of INCRA's model. The product does not ship it, so it is kept outside every job once it is given."""

from pathlib import Path

from collector.exchange.sigef.spreadsheet import MAX_MODEL_BYTES, SigefSpreadsheet
from collector.office.firm import firm_path
from collector.text_files import file_errors, read_bytes, replacing


def model_path() -> Path:
    """Give the file that the model is kept in."""
    return firm_path().with_name("sigef-model.ods")


def keep_model(name: str, content: bytes) -> None:
    """Keep a model in place of any earlier one, unless it is refused."""
    SigefSpreadsheet(name, content)
    with file_errors(path := model_path(), "write"):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def open_model() -> SigefSpreadsheet | None:
    """Open a fresh copy of the model to fill, if one is kept."""
    path = model_path()
    return SigefSpreadsheet(str(path), read_bytes(path, MAX_MODEL_BYTES)) if path.exists() else None
