"""How many generated machines cadbal reads rightly: roles, bearings and shaking forces.

python -m tests.benchmarks.generated_machines [COUNT [FIRST_SEED]]
"""

import sys
from collections import Counter
from multiprocessing import get_context

from tests.machines.generated import generate, outcome


def tried(seed):
    machine = generate(seed)
    return seed, *outcome(machine), machine.choices


def main(count=1000, first=0):
    counts = Counter()
    with get_context("spawn").Pool() as pool:
        for seed, found, why, choices in pool.imap(tried, range(first, first + count)):
            counts[found] += 1
            if found != "right":
                print(seed, found, why, list(choices.values()), flush=True)
    print(dict(counts))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
