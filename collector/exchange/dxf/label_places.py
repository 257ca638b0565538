"""Where a point's labels stand in a drawing, which its writer and its reader must agree on."""

LABELS = ("NAME", "HEIGHT", "FLAGS")  # from the top down; each is also the ending of its layer's name


def label_offset(kind: str, is_design: bool) -> complex:
    """Give the way from a point to its label, in heights of the lettering.

    A design point's labels stand higher, clear of those of the point that is staked on it.
    """
    return complex(0.8, 0.2 - 1.4 * (LABELS.index(kind) - 2 * is_design))
