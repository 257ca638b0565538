"""The page in Firefox. `make firefox-test` runs it; the rest of the suite does not."""
