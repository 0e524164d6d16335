"""How imports of a known network in random layouts end: right, right after a question, misread or stuck.

    python benchmarks/random_layouts.py [--count 2000] [--first 10000] [--checkout FOLDER] [--save FILE]

With --against, the file that another checkout saved, it also counts the layouts that only that one read right
with no question. tests/io/random_layouts.py has the generator.
"""

import argparse
import json
import runpy
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first", type=int, default=10_000, help="the first seed")
    parser.add_argument("--checkout", type=Path, default=ROOT, help="the code to try")
    parser.add_argument("--save", type=Path, help="write each seed's outcome here")
    parser.add_argument("--against", type=Path)
    parser.add_argument("--verbose", action="store_true", help="describe each failure")
    args = parser.parse_args()
    sys.path.insert(0, str(args.checkout.resolve()))
    generator = runpy.run_path(str(ROOT / "tests" / "io" / "random_layouts.py"))
    outcomes = {}
    for seed in range(args.first, args.first + args.count):
        layout = generator["random_layout"](seed)
        outcomes[str(seed)], given, message = generator["outcome"](layout)
        if args.verbose and not outcomes[str(seed)].startswith("right"):
            header = next(iter(layout.files.values())).decode(layout.answers["encoding"])[:130]
            print(
                seed,
                outcomes[str(seed)],
                layout.traits["split"],
                given,
                repr(header),
                message[:260],
                sep=" | ",
            )
        if args.save and (len(outcomes) % 50 == 0 or len(outcomes) == args.count):
            args.save.write_text(json.dumps(outcomes))
    for name, count in Counter(outcomes.values()).most_common():
        print(f"{name:24} {count:6,} {count / args.count:7.2%}")
    if args.against:
        earlier = json.loads(args.against.read_text())
        lost = [seed for seed, name in outcomes.items() if earlier.get(seed) == "right" != name]
        print(f"right only in the other: {len(lost)}", *lost[:20])


if __name__ == "__main__":
    main()
