"""What several formats say alike of a record that is damaged or left out."""

from collector.messages import Message, message
from drivers.records import Note

NEXT_RECORD_BEGAN = message("records.next_record_began", "the next record began before this line had ended")
ONE_COORDINATE = message("records.one_coordinate", "one of the two plane coordinates is missing")
OUT_OF_COLUMNS = message(
    "records.sdr_out_of_columns",
    "a field is out of its columns, so a character was lost or gained: send the file again",
)
RAN_INTO_COMMENT = message("records.ran_into_comment", "a record ran into the comment before it")


def negative_zenith(angle: str | float) -> Message:
    """Give the reason for rejecting a zenith angle, which is quoted as the record has it."""
    return message("records.negative_zenith", "the zenith angle {angle} is negative", angle=angle)


def deleted(record: str) -> Note:
    """Warn that a record is left out because the operator deleted it."""
    return Note(message("records.deleted", "Left out as deleted on the instrument: {line}", line=record), warning=True)


def scale_not_applied(scale: str) -> Message:
    """Say that the scale factor which a file states is not used."""
    return message(
        "records.sdr_scale",
        "The file's scale factor {scale} is not applied: distances are taken as measured.",
        scale=scale,
    )
