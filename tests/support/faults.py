"""Every way in which one byte of a record can go wrong."""

# One of each kind of byte that decoders tell apart.
INSERTED = b"0123456789+-.*? \tA\x00\x11\x7f\xc3\xff"


def single_faults(line, inserted=INSERTED):
    """Each byte lost, each doubled, and each of `inserted` put in at each place."""
    data = line.encode("latin-1")
    faults = {data[:at] + data[at + 1 :] for at in range(len(data))}
    faults |= {data[: at + 1] + data[at:] for at in range(len(data))}
    faults |= {data[:at] + bytes([byte]) + data[at:] for at in range(len(data) + 1) for byte in inserted}
    return sorted(faults)


def flipped_bits(line):
    data = line.encode("latin-1")
    return [data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :] for at in range(len(data)) for bit in range(8)]
