"""What a serial receiver reads when its settings are not the sender's, worked out bit by bit."""

from drivers.framing import parity_bit
from drivers.model import LineSettings


def transmit(data: bytes, sender: LineSettings, receiver: LineSettings) -> bytes:
    """Return what the receiver reads of the data. It is sent back to back, on a line that is idle before and after."""
    levels = [level for character in data for level in _frame(character, sender)]
    bit_time = sender.baud / receiver.baud  # the receiver's, in the sender's bits
    checked = receiver.parity != "none"

    def level_at(time: float) -> int:
        return levels[int(time)] if time < len(levels) else 1

    received = bytearray()
    free_from = 0.0
    for edge, level in enumerate(levels):
        falls = not level and (edge == 0 or levels[edge - 1])
        if not falls or edge < free_from:
            continue
        # The receiver samples the middle of each of its own bits, and ignores a start bit that is too short.
        start, *rest = (level_at(edge + (bit + 0.5) * bit_time) for bit in range(receiver.bits + 2))
        if start:
            continue
        character = sum(bit << place for place, bit in enumerate(rest[:-1]))
        sound = not checked or rest[-1] == parity_bit(character, receiver.parity)
        received.append(character if sound else 0)
        free_from = edge + (receiver.bits + checked + 1.5) * bit_time
    return bytes(received)


def _frame(character: int, line: LineSettings) -> list[int]:
    character &= (1 << line.bits) - 1
    data = [character >> place & 1 for place in range(line.bits)]
    parity = [] if line.parity == "none" else [parity_bit(character, line.parity)]
    return [0, *data, *parity, *[1] * line.stop]
