"""Mutate each kind of file that users bring, and report anything but a diagnostic that comes out.

python tools/fuzz.py SECONDS [SEED [KIND...]]

The files are the project's own books, and the made-up ones in fuzz_samples.
"""

import gzip
import random
import re
import runpy
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from functools import partial
from pathlib import Path

import leafwise
from leafwise.billing import evaluation
from leafwise.billing.bills import bill, start_run
from leafwise.books.registry import BookFolder, BookRegistry, LeafReference, is_book_file
from leafwise.check import checking, examples
from leafwise.check.targets import Target
from leafwise.compiler.planner import Planner
from leafwise.describe.inputs_template import inputs_template
from leafwise.describe.revision import plan_of, revision_details
from leafwise.diagnostics.terminal import render

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "tools" / "fuzz_samples"
SLOW_SECONDS = 5
TOKEN = re.compile(rb"[\w.$%/-]+|\s+|.", re.DOTALL)
ODD = [
    *b"0 -1 1e400 1e-9 99999999999999999999 2024-02-30 1900-01-01 2199-12-31 25:00 none yes unknown ~ null".split(),
    *b"( ) [ ] { } , : - * / ^ ' \" # & ! | > < = ? % @ \\ \xff \x00 \xe2\x80\xa8 [] {} '' *a &a".split(),
    *b"sum( max( min( mean( first( peak( count( previous( billed( given( demand( round( sqrt( share( any(".split(),
    *(b" %s " % word for word in b"if then else and or not in at where per over otherwise day hour month".split()),
    *b"$ 1,234 1.234,5 (5) CR Total 12/31/9999 02/30/2020 45000 1969-12-31 \xc2\xa2 \xc2\xbd \xd9\xa3 ; tiers(".split(),
    *(b" %s " % word for word in (b"first", b"next", b"rest at", b"of which", b"weighted by", b"in (1, 2)")),
    b" over last 2 bills",
    b" over previous 3 months",
    b"\n",
    b"\n  ",
    b"\t",
]


def mutated(data, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        parts = data.splitlines(keepends=True) if chance.random() < 0.25 else TOKEN.findall(data)
        words = [at for at, part in enumerate(parts) if part.strip()] or [0]
        at, other = chance.choice(words), parts[chance.choice(words)] if parts else b""
        here = b"".join(parts[at : at + 1])
        parts[at : at + 1] = [
            chance.choice([b"", other, other, other, here + other, chance.choice(ODD), here + chance.choice(ODD)])
        ]
        data = b"".join(parts)
    return data


def work_leaf(folder, leaf_name):
    registry = BookRegistry([folder])
    planner = Planner(registry)
    for finding in checking.check([Target(registry, folder, (f"{leaf_name}/",))]).diagnostics:
        render(finding)
    leaf = registry.find(f"{folder.name}/{leaf_name}").leaf
    for revision in leaf.revisions:
        reference = LeafReference(leaf, revision)
        plan = plan_of(planner, reference)
        revision_details(leaf, plan).to_json()
        inputs_template(plan)
        for example in revision.examples[:1]:
            given = examples.example_inputs(folder, revision, example)
            run = start_run(planner, reference, examples.example_periods(revision, example), given)
            for name in plan.definitions:
                try:
                    evaluation.evaluate(run, [name], explain=True).to_json()
                except leafwise.LeafwiseError as problem:
                    list(map(render, problem.diagnostics))
            bill(run, explain=True).to_json()


def fuzz_book(held, chance, scratch):
    """`held` has the files of the book, of which one is mutated."""
    name = chance.choice(list(held))
    held = held | {name: mutated(held[name], chance)}
    (scratch / "mutant").write_bytes(held[name])
    folder = BookFolder("book", {file: data for file, data in held.items() if is_book_file(file)}, "book", None, held)
    leaf = name.partition("/")[0]
    work_leaf(folder, leaf if leaf in folder.leaf_files else chance.choice(list(folder.leaf_files)))


def fuzz_file(sample, use, chance, scratch):
    (scratch / "mutant").write_bytes(mutated(sample, chance))
    for result in use(scratch / "mutant"):
        result.to_json()
        str(result)
        list(map(render, result.diagnostics))


def as_page(file):
    town = shutil.copytree(SAMPLES / "town", file.with_name("town"))
    yield leafwise.load().inspect(file)
    yield leafwise.load().new("town", into=file.parent, page=file)
    yield leafwise.load().check(town / "1")


def as_bills(library, file):
    yield library.audit("town/1", bills=file)
    yield library.batch("town/1", bills=file, parts=file.with_name("p.csv"), determinants=file.with_name("d.csv"))


def as_determinants(library, file):
    yield library.revenue("town/1", determinants=file)
    yield library.revenue("town/1", determinants=file, solve="First_rate", target=9_000_000)


def as_meter_file(library, file):
    yield library.inspect(file)
    yield library.bill("town/2", {"kWh_h": {"file": str(file), "less": "B1"}}, start="2020-07-13", end="2020-07-14")


def as_download(library, file):
    yield library.import_urdb(file, into=file.parent, book="rate", timezone="UTC", label="b")
    report = library.check(file.with_name("rate"))
    assert report.passed, f"the imported book fails its check: {report.diagnostics[0]}"


def kinds():
    """For each kind of file, a function that mutates one and uses it."""

    def book(path):
        files = (file for file in sorted(path.rglob("*")) if file.is_file())
        return partial(fuzz_book, {file.relative_to(path).as_posix(): file.read_bytes() for file in files})

    def sample(name, use, packed=bytes):
        return partial(fuzz_file, packed((SAMPLES / name).read_bytes()), use)

    library, pdf = leafwise.load(SAMPLES / "town"), runpy.run_path(str(ROOT / "tests/pages/made_up.py"))["pdf"]
    return {
        "cookbook": book(ROOT / "docs" / "cookbook"),
        "rge": book(ROOT / "tariffs" / "rge-psc19"),
        "town": book(SAMPLES / "town"),
        "page": sample("page.txt", as_page),
        "pdf": sample("page.txt", as_page, lambda text: pdf(text.decode())),
        "bills": sample("bills.csv", partial(as_bills, library)),
        "determinants": sample("determinants.csv", partial(as_determinants, library)),
        "nem12": sample("town/2/nem12.csv", partial(as_meter_file, library)),
        "urdb-csv": sample("urdb.csv", partial(as_download, library)),
        "urdb-json": sample("urdb.json", partial(as_download, library)),
        "urdb-gzip": sample("urdb.json", partial(as_download, library), partial(gzip.compress, mtime=0)),
    }


def main(seconds, seed=0, *chosen):
    """Each kind gets an equal share of the processor's time."""
    fuzzers = {kind: fuzzer for kind, fuzzer in kinds().items() if kind in chosen or not chosen}
    chance, places = random.Random(int(seed)), set()
    spent, runs, refusals = dict.fromkeys(fuzzers, 0.0), Counter(), Counter()
    while sum(spent.values()) < float(seconds):
        kind, started = min(spent, key=spent.get), time.process_time()
        with tempfile.TemporaryDirectory() as scratch:
            try:
                fuzzers[kind](chance, Path(scratch))
                assert time.process_time() - started < SLOW_SECONDS, "it is slow"
            except leafwise.LeafwiseError as problem:
                refusals[kind] += 1
                list(map(render, problem.diagnostics))
            except Exception as problem:
                if (place := traceback.extract_tb(problem.__traceback__)[-1][:2]) not in places:
                    places.add(place)
                    kept = shutil.copy(Path(scratch, "mutant"), tempfile.mkdtemp(prefix=f"fuzz-{kind}-"))
                    print(f"{kept}\n{''.join(traceback.format_exception(problem, limit=-3))}", flush=True)
        runs[kind] += 1
        spent[kind] += time.process_time() - started
    for kind in fuzzers:
        print(f"{kind}: {runs[kind]:,} mutations, {refusals[kind]:,} refused")
    print(f"{runs.total():,} mutations, {len(places)} faults")
    return bool(places)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
