"""Run benchmarks, each of which prints a Markdown table: python tools/benchmark.py [SECTION...]

A section is a file in tools/benchmarks. With none named, all are run. Use a machine that is doing nothing else.
"""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).with_name("benchmarks")


def main() -> int:
    sections = sorted(path.stem for path in FOLDER.glob("[!_]*.py"))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    chosen = parser.parse_args().sections or sections
    if unknown := [name for name in chosen if name not in sections]:
        parser.error(f"there is no section {unknown[0]}; the sections are {', '.join(sections)}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = False
    for name in chosen:
        print(f"\n## {name.capitalize()}\n", flush=True)
        # A process apiece, so that no section finds another's imports, caches or memory.
        start = f"import sys; sys.path.insert(0, sys.argv.pop()); import {name}; sys.exit({name}.main())"
        failed |= subprocess.run([sys.executable, "-c", start, FOLDER], check=False).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
