"""Runs days by their numbers: one with its diary, or many with their failures counted by kind."""

import argparse
import time
from collections import Counter

from tests.days.day import OVERLOOKED, Fault
from tests.days.running import run_day, throws


def failure(seed, steps=None, **options):
    try:
        run_day(seed, steps, **options)
    except Exception as error:
        return error
    return None


def kind(error):
    return error.promise if isinstance(error, Fault) else repr(error)[:100]


def shrink(seed, **options):
    """Leave out each step in turn without which the day still breaks the same promise."""
    steps, error = throws(seed), failure(seed, **options)
    for throw in [*reversed(steps), *steps] if error else ():
        fewer = [other for other in steps if other != throw]
        if fewer != steps and (still := failure(seed, fewer, **options)) and kind(still) == kind(error):
            steps = fewer
    return steps


def show_one(seed, steps, **options):
    try:
        print(*run_day(seed, steps, **options).diary, "The day passed.", sep="\n")
    except Fault as fault:
        print(*fault.__notes__, f"FAILED: {fault}", sep="\n")
        return 1
    return 0


def show_many(seeds, **options):
    failures, tally, start = {}, Counter(), time.process_time()
    for seed in seeds:
        try:
            tally += run_day(seed, **options).tally
        except Exception as error:
            failures.setdefault(kind(error), []).append(seed)
            print(f"day {seed}: {(str(error) if isinstance(error, Fault) else repr(error))[:200]}", flush=True)
    for promise, days in sorted(failures.items(), key=lambda item: -len(item[1])):
        print(f"{len(days):5}  {promise}: days {', '.join(map(str, days[:12]))}")
    if options["honest"]:
        print(f"{tally['honest points flagged']} of {tally['honest points']} points were flagged.")
    each = (time.process_time() - start) / len(seeds)
    print(f"{sum(map(len, failures.values()))} of {len(seeds)} days failed. Each took {each:.2f} s of CPU.")
    return int(bool(failures))


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.days", description=__doc__)
    parser.add_argument("days", help="a day's number, or a range such as 0-199")
    parser.add_argument("--shrink", action="store_true", help="show as few of one day's steps as still fail")
    parser.add_argument("--honest", action="store_true", help="days with noise, and with no mistake")
    parser.add_argument("--without", nargs="+", default=(), metavar="OPERATION", help="operations to leave out")
    parser.add_argument("--overlook", nargs="+", default=(), metavar="WORDS", help="of promises not to hold it to")
    given = parser.parse_args()
    OVERLOOKED.extend(given.overlook)
    first, _, last = given.days.partition("-")
    options = {"honest": given.honest, "without": given.without}
    if last:
        return show_many(range(int(first), int(last) + 1), **options)
    return show_one(int(first), shrink(int(first), **options) if given.shrink else None, **options)


if __name__ == "__main__":
    raise SystemExit(main())
