"""Print the scorecard as Markdown, and exit with 1 if a target is missed.

Usage: python -m benchmarks.scorecard [--records N] [SECTION ...]
"""

import argparse
import importlib
import sys
import time

from benchmarks.measuring import verdict

SECTIONS = [
    "return_levels",
    "associated_values",
    "contours",
    "waits",
    "design_sets",
    "other_levels",
]
RECORDS = 200


def main() -> bool:
    """Score the sections that the command line names, and tell whether all targets are met."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scorecard")
    parser.add_argument("sections", nargs="*", default=SECTIONS, help=", ".join(SECTIONS))
    parser.add_argument("--records", type=int, default=RECORDS, help="for each climate and length")
    arguments, met = parser.parse_args(), []
    for name in arguments.sections:
        start = time.process_time()
        section = importlib.import_module(f"benchmarks.scorecard.{name}").score(arguments.records)
        print(section.markdown(), end="\n\n")
        met += [verdict(*target) for target in section.targets]
        print(f"({name}: {time.process_time() - start:.0f} s of processor time)\n", flush=True)
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
