from collections import Counter


def pytest_terminal_summary(terminalreporter):
    """Count the days, the shots and each operation, so that one that is never reached shows as 0."""
    totals = Counter()
    for report in terminalreporter.stats.get("", []):
        for name, counts in report.user_properties:
            totals.update(counts if name == "days" else {})
    if totals:
        from tests.days.running import OPERATIONS

        terminalreporter.section("simulated days")
        for what in [*sorted(totals.keys() - OPERATIONS.keys()), *OPERATIONS]:
            terminalreporter.write_line(f"{totals[what]:8,}  {what}")
