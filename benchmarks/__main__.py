"""Run every benchmark, or those named: `python -m benchmarks speed coverage`. Options go to the benchmarks."""

import pkgutil
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

from benchmarks.timing import machine

HERE = Path(__file__).parent


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules([str(HERE)])]
    known = [name for name in modules if name not in ("__main__", "timing")]
    names = list(takewhile(lambda word: not word.startswith("-"), sys.argv[1:]))
    options = sys.argv[1 + len(names) :]
    if unknown := set(names) - set(known):
        sys.exit(f"There is no benchmark {min(unknown)}: choose from {', '.join(known)}.")
    print(machine())
    failed = []
    for name in names or known:
        print(f"\n## {name}\n", flush=True)
        # A process each, so that none inherits another's memory or warm caches.
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *options], cwd=HERE.parent).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
