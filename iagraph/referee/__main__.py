"""Print the claim of a proof file, and whether it was derived. Only then is the exit status 0."""

import sys
from collections.abc import Callable

from .claims import judge
from .ranks import Matrix, packed_rank
from .reading import Malformed, Rejected, load, need

REJECTED, MALFORMED = 1, 2
DOUBTS = "numerical solution", "error bound", "general position assumed", "unproved bound"  # 3 to 6


def review(paths: list[str], rank: Callable[[Matrix, int], int] = packed_rank) -> tuple[str, int]:
    try:
        need(len(paths) == 1, "give one file, as in: python -S -m referee proof.json", Malformed)
        claim, referee = judge(load(paths[0]), rank)
    except Rejected as error:
        return f"Refused: {error}.", MALFORMED if isinstance(error, Malformed) else REJECTED
    except MemoryError:
        return "Refused: it needs more memory than there is.", MALFORMED
    doubts = ", ".join(sorted(referee.doubts))
    lines = [f"Claim: {claim}", *(f"It relies on {x}." for x in sorted(referee.theorems))]
    lines.append(f"Not proved. The evidence is: {doubts}." if doubts else "Proved.")
    return "\n".join(lines), max((3 + DOUBTS.index(x) for x in referee.doubts), default=0)


if __name__ == "__main__":
    words, status = review(sys.argv[1:])
    sys.stdout.write(f"{words}\n")
    sys.exit(status)
