"""GeoCOM in ASCII: the computer calls a numbered procedure, and the instrument answers with one line.

The instrument never speaks first, and a reply does not name its procedure. So only the dialogue, which
knows what it asked, can make a shot of one. Values are radians and metres, whatever the display shows.
"""
