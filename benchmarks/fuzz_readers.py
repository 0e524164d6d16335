"""Feed the readers damaged files: each must end in a sound result or in one of our own errors.

Run from the project's root: python -m benchmarks.fuzz_readers --cases 5000
"""

import argparse
import sys
import traceback
import warnings
from collections import Counter

from tests.io.fuzzing import run_case


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("error")
    outcomes: Counter[str] = Counter()
    places = set()
    for seed in range(args.first_seed, args.first_seed + args.cases):
        try:
            outcomes["read" if run_case(seed) else "refused"] += 1
        except Exception as error:
            outcomes["crashed"] += 1
            if (place := traceback.extract_tb(error.__traceback__)[-1][:2]) not in places:
                places.add(place)
                print(f"Seed {seed}:", *traceback.format_exception(error, limit=-3), file=sys.stderr)
    print(", ".join(f"{outcomes[name]} {name}" for name in ("read", "refused", "crashed")))
    return int(outcomes["crashed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
