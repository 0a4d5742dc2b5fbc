"""Mutate the project's own books, inputs and data files, and report anything but a diagnostic that comes out.

python tools/fuzz.py SECONDS [SEED]
"""

import random
import re
import sys
import time
import traceback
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
TOKEN = re.compile(rb"[\w.$%/-]+|\s+|.", re.DOTALL)
ODD = [
    *b"0 -1 1e400 1e-9 99999999999999999999 2024-02-30 1900-01-01 2199-12-31 25:00 none yes unknown ~ null".split(),
    *b"( ) [ ] { } , : - * / ^ ' \" # & ! | > < = ? % @ \\ \xff \x00 \xe2\x80\xa8 [] {} '' *a &a".split(),
    *b"sum( max( min( mean( first( peak( count( previous( billed( given( demand( round( sqrt( share( any(".split(),
    *(b" %s " % word for word in b"if then else and or not in at where per over otherwise day hour month".split()),
    b" over last 2 bills",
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


def exercise(folder, leaf_name):
    registry = BookRegistry([folder])
    planner = Planner(registry)
    for found in checking.check([Target(registry, folder, (f"{leaf_name}/",))]).diagnostics:
        render(found)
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


def main(seconds, seed=0):
    chance, seen, runs = random.Random(seed), set(), 0
    books = {
        book.name: {
            file.relative_to(book).as_posix(): file.read_bytes() for file in sorted(book.rglob("*")) if file.is_file()
        }
        for book in (ROOT / "docs" / "cookbook", ROOT / "tariffs" / "rge-psc19")
    }
    files = [(book, name) for book, held in books.items() for name in held]
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        book, name = chance.choice(files)
        held = books[book] | {name: mutated(books[book][name], chance)}
        folder = BookFolder(book, {each: data for each, data in held.items() if is_book_file(each)}, book, None, held)
        leaf = name.partition("/")[0]
        runs += 1
        try:
            exercise(folder, leaf if leaf in folder.leaf_files else chance.choice(list(folder.leaf_files)))
        except leafwise.LeafwiseError as problem:
            list(map(render, problem.diagnostics))
        except Exception as problem:
            place = traceback.extract_tb(problem.__traceback__)[-1][:2]
            if place not in seen:
                seen.add(place)
                changed = set(held[name].splitlines()) - set(books[book][name].splitlines())
                print(f"{book}/{name}: {changed}\n{''.join(traceback.format_exception(problem, limit=-3))}", flush=True)
    print(f"{runs:,} mutations, {len(seen)} faults")
    return bool(seen)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
