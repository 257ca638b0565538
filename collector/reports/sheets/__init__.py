"""An office operation's result as a few facts and tables, which read the same on a terminal and on paper."""
