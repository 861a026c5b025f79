"""Every fact of a released agp.h holds of today's. Unlike tests/abi's record, those are never renewed."""

import sys
from pathlib import Path

from abi import describe

HERE = Path(__file__).resolve().parent


def main() -> None:
    today = describe(HERE.parents[1] / "include/agp.h")
    for release in sys.argv[1:]:
        facts = describe(HERE / release / "include/agp.h")
        if lost := [fact for fact in facts if fact not in today]:
            sys.exit(f"changed or removed since release {release}:\n" + "\n".join(lost))
        print(f"release {release}: {len(facts)} facts hold")


if __name__ == "__main__":
    main()
