"""Run every benchmark, or those named: `python -m benchmarks speed coverage`."""

import pkgutil
import subprocess
import sys
from pathlib import Path

from benchmarks.timing import machine

HERE = Path(__file__).parent


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules([str(HERE)])]
    known = [name for name in modules if name not in ("__main__", "timing")]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"There is no benchmark {min(unknown)}: choose from {', '.join(known)}.")
    print(machine())
    failed = []
    for name in sys.argv[1:] or known:
        print(f"\n## {name}\n", flush=True)
        # A process each, so that none inherits another's memory or warm caches.
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], cwd=HERE.parent).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
