"""Remedies that the page can offer as a button, by their ids. In a terminal each names its command."""

from collector.messages.message import Message, remedy

CONFIRM = remedy(
    "remedy.confirm", "If the setup is right, accept it.", terminal="If the setup is right, say `collector confirm`."
)
CHECK_OR_CONFIRM = remedy(
    "remedy.check_or_confirm",
    "Check the backsight, or accept the setup.",
    terminal="Check the backsight, or say `collector confirm`.",
)
CHOOSE_SOURCE = remedy(
    "remedy.choose_source",
    "Choose which of them holds.",
    terminal="Choose: `collector confirm` keeps it, `collector confirm --use instrument` takes the instrument's.",
)
NEW_SETUP = remedy(
    "remedy.new_setup",
    "Make a new setup.",
    terminal="Give the station with `collector setup`, or under `setups:` in the job file.",
)
INSERT_SETUP = remedy(
    "remedy.insert_setup",
    "If the tripod has moved, insert its setup; if not, accept this one.",
    terminal="If the tripod has moved, insert its setup with `collector setup NAME --first-shot N`; or confirm.",
)
GIVE_FIRST_SHOT = remedy(
    "remedy.give_first_shot",
    "Check, and correct the setup's first shot.",
    terminal="Check, and give its first shot with `collector edit setup`.",
)
FETCH_MEMORY = remedy(
    "remedy.fetch_memory", "Fetch the instrument's memory.", terminal="Fetch its memory with `collector dump`."
)
REOPEN_DUMP = remedy("remedy.reopen_dump", "Open it again.", terminal="`collector dump --again` opens it again.")
END_DUMP = remedy(
    "remedy.end_dump", "Join or discard it first.", terminal="End it with `collector dump --accept` or `--discard`."
)


def reorient_on(shot: int) -> Message:
    """Advise orienting the station anew on the shot of that number."""
    return remedy(
        "remedy.reorient",
        "Re-orient on shot {shot}, or accept the setup.",
        terminal="Re-orient with `collector edit reorient {shot}`, or confirm.",
        shot=shot,
    )


def undo_entry(entry: int) -> Message:
    """Advise undoing an entry of the history."""
    return remedy(
        "remedy.undo",
        "Undo entry {entry} in the history.",
        terminal="Undo it: `collector edit undo {entry}`.",
        entry=entry,
    )
