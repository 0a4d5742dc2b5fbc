"""`check --base` in the clones that CI servers make: shallow, sparse, with submodules and with links."""

import shutil

import pytest

import leafwise
from made_up import codes, write_book
from symbolic.test_history import edit, git

FEE = "formulas: {Fee: $2}\ncharges: [Fee]"
LOCAL = "-c", "protocol.file.allow=always"


def commit(folder):
    git(folder, "add", "-A")
    git(folder, "commit", "--allow-empty", "-m", "Work")


@pytest.fixture
def origin(tmp_path):
    root = tmp_path / "origin"
    write_book(root / "books/town", FEE, f"leaf: 2\n{FEE}")
    write_book(root / "books/village", FEE)
    git(root, "init", "-b", "main")
    commit(root)
    return root


def clone(origin, *options):
    git(origin.parent, *LOCAL, "clone", *options, origin.as_uri(), "clone")
    return origin.parent / "clone"


def found(folder, base="origin/main"):
    report = leafwise.load().check(folder, base=base)
    return [(finding.severity, finding.code) for finding in report.diagnostics]


@pytest.fixture
def behind(origin):
    """The branch `work` left `main` before that gained Leaf 3."""
    git(origin, "checkout", "-b", "work")
    (origin / "README").write_text("Our books.")
    commit(origin)
    git(origin, "checkout", "main")
    write_book(origin / "books/town", f"leaf: 3\n{FEE}")
    commit(origin)
    return origin


def test_a_shallow_clone_does_not_call_what_the_base_gained_deleted(behind):
    work = clone(behind, "--depth=1", "--no-single-branch", "--branch=work")
    assert found(work) == [("error", "no-base")]
    (work / "books/town/2/rev-0.yaml").unlink()
    assert ("error", "history-deleted") in found(work)
    git(work, "checkout", ".")
    git(work, "fetch", "--unshallow")
    assert found(work) == []


def test_a_shallow_clone_of_a_pull_requests_merge_needs_no_more_history(behind):
    git(behind, "checkout", "-b", "merged")
    git(behind, "merge", "--no-commit", "work")
    shutil.rmtree(behind / "books/town/2")
    commit(behind)
    assert found(clone(behind, "--depth=1", "--no-single-branch", "--branch=merged")) == [("error", "history-deleted")]


def test_a_sparse_clone_has_deleted_nothing_and_says_what_it_cannot_see(origin):
    work = clone(origin)
    git(work, "sparse-checkout", "set", "books/town/1")
    assert found(work) == [("note", "no-base")] * 2
    git(work, "sparse-checkout", "disable")
    edit(work / "books/village/1/rev-0.yaml", "$2", "$3")
    shutil.rmtree(work / "books/town/2")
    commit(work)
    git(work, "sparse-checkout", "set", "books/town")
    assert set(found(work)) == {("error", "history-deleted"), ("warning", "no-base"), ("note", "no-base")}


def test_a_submodule_is_compared_with_the_commit_that_the_base_recorded(origin, tmp_path, monkeypatch):
    outer = tmp_path / "outer"
    outer.mkdir()
    git(outer, "init", "-b", "main")
    git(outer, *LOCAL, "submodule", "add", origin.as_uri(), "tariffs")
    commit(outer)
    assert found(outer, "main") == []
    git(outer, "checkout", "-b", "work")
    edit(outer / "tariffs/books/town/1/rev-0.yaml", "$2", "$3")
    commit(outer / "tariffs")
    commit(outer)
    for path in outer, outer / "tariffs/books/town":
        assert found(path, "main") == [("error", "history-changed")]
    with monkeypatch.context() as patch:
        patch.chdir(outer / "tariffs")
        assert found(".", "HEAD") == []
        assert found(".", "HEAD~1") == [("error", "history-changed")]
    git(outer, "submodule", "deinit", "tariffs")
    assert ("warning", "no-base") in found(outer, "main")


def test_a_link_that_is_turned_to_another_copy_changes_the_book(origin):
    (origin / "live").mkdir()
    (origin / "live/town").symlink_to("../books/town")
    commit(origin)
    assert found(origin, "HEAD") == []
    shutil.copytree(origin / "books/town", origin / "copies/town")
    edit(origin / "copies/town/1/rev-0.yaml", "$2", "$3")
    (origin / "live/town").unlink()
    (origin / "live/town").symlink_to("../copies/town")
    assert codes(leafwise.load().check(origin / "live", base="HEAD")) == ["history-changed"]
