"""Install the wheel, then the last commit by its Git URL, in a clean environment, and bill from another folder."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT.parent / "shared" / "cases" / "run"
GROUPS = "checks", "files", "leaves", "cycles", "bills", "filings", "exhibits", "proofs", "meters"
SAMPLE_TOTAL = "37779.10"  # The sum of the four amounts that tools/samples.py works out for this bill.


def run(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def check_bill(programs, folder):
    package = Path(run(programs / "python", "-c", "import leafwise; print(leafwise.__path__[0])", cwd=folder).strip())
    assert package.is_relative_to(folder), f"{package} is not the copy that was installed"
    assert (package / "web" / "static" / "index.html").is_file()
    period = "--from", "2009-12-15", "--to", "2010-01-14"
    inputs = package / "tariffs" / "rge-psc19" / "samples" / "204.6.yaml"
    bill = run(
        programs / "leafwise", "bill", "rge-psc19/204.6", *period, "--inputs", inputs, "--format=json", cwd=folder
    )
    assert json.loads(bill)["total"] == SAMPLE_TOTAL, bill


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        programs = folder / "clean" / ("Scripts" if os.name == "nt" else "bin")
        pip = programs / "python", "-m", "pip", "install", "-q", "--disable-pip-version-check"
        run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, stderr=subprocess.STDOUT)
        venv.create(folder / "clean", with_pip=True)
        run(*pip, *folder.glob("*.whl"))
        check_bill(programs, folder)
        print("The wheel bills.", flush=True)
        if CASES.exists() or os.environ.get("CI"):
            command = {"LEAFWISE": f'"{programs / "leafwise"}"'}
            subprocess.run([sys.executable, CASES, *GROUPS], check=True, env=os.environ | command)
        run(*pip, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
        check_bill(programs, folder)
        print("The Git URL bills.")


if __name__ == "__main__":
    main()
