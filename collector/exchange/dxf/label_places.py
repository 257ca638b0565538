"""A drawing's layers and labels, which its writer and its reader must agree on."""

# Readers look for these words, so they never change and are never translated.
CONTROL_LAYER, DESIGN_LAYER, NOTES_LAYER = "CONTROL", "DESIGN", "NOTES"
EXPORT_MARK = "Solution: "  # begins one of the notes of a drawing that collector wrote
SYMBOL_BLOCK = "COLLECTOR_"  # begins the name of a block that is only a point's symbol

LABELS = ("NAME", "HEIGHT", "FLAGS")  # from the top down; each is also the ending of its layer's name


def label_offset(kind: str, is_design: bool) -> complex:
    """Give the way from a point to its label, in heights of the lettering.

    A design point's labels stand higher, clear of those of the point that is staked on it.
    """
    return complex(0.8, 0.2 - 1.4 * (LABELS.index(kind) - 2 * is_design))
