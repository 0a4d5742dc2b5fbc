"""Books as a git commit holds them."""

import io
import os
import posixpath
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from leafwise.books.registry import BOOK_FILE, BookFolder, is_book_file
from leafwise.diagnostics import LeafwiseError, error, quoted, usage

FETCH_HISTORY = "fetch the history, with git fetch --unshallow (with actions/checkout, set fetch-depth: 0)"
_SHALLOW = "a CI checkout is often shallow, so fetch it first (with actions/checkout, set fetch-depth: 0)"
_LINK, _SUBMODULE = b"120000", b"160000"
_HOOK_SETTINGS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")


def _no_base(message: str, hint: str) -> LeafwiseError:
    return LeafwiseError(error("no-base", message, hint=hint))


def _git(folder: Path, *arguments: str, feed: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    # A hook sets these for its own working folder, where they would hide the repository that holds `folder`.
    environment = {name: value for name, value in os.environ.items() if name not in _HOOK_SETTINGS}
    try:
        command = ["git", *arguments]
        return subprocess.run(command, cwd=folder, env=environment, input=feed, capture_output=True, check=False)
    except OSError as problem:
        message = f"--base needs git, which could not be run: {problem.strerror}"
        raise _no_base(message, "install git, or leave --base out") from None


def _reason(done: subprocess.CompletedProcess[bytes]) -> str:
    return quoted(done.stderr.decode(errors="replace").removeprefix("fatal: "), 200)


def _answer(folder: Path, *arguments: str) -> str:
    """What git prints; empty if it fails."""
    done = _git(folder, *arguments)
    return "" if done.returncode else os.fsdecode(done.stdout.rstrip(b"\r\n"))


def _resolved(folder: Path, ref: str) -> str:
    return _answer(folder, "rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}")


def _fork(root: Path, tip: str) -> str:
    """Where HEAD left a commit. A shallow clone hides a commit's parents from git, but the commit still names them."""
    if fork := _answer(root, "merge-base", tip, "HEAD"):
        return fork
    head = _resolved(root, "HEAD")
    for child, parent in (head, tip), (tip, head):
        if f"parent {parent}" in _answer(root, "cat-file", "commit", child).partition("\n\n")[0].splitlines():
            return parent
    return ""


@dataclass(frozen=True)
class Commit:
    root: Path
    """The top folder of the working tree."""
    name: str
    identity: str
    is_fork_known: bool = True
    """False if a shallow clone does not show where the work left the ref, so that this is the ref's own commit."""

    @staticmethod
    def find(folder: Path, ref: str) -> "Commit":
        """The commit at which the present work left `ref`, in the repository that holds `folder`."""
        if not ref or ref.startswith("-") or not ref.isprintable():
            raise usage(f"{quoted(ref)} is not a git ref", "give a branch, a tag or a commit, as in --base origin/main")
        top = _git(folder, "rev-parse", "--show-toplevel")
        if top.returncode:
            message = f"--base needs the books to be in a git repository, and in {folder} git says {_reason(top)}"
            raise _no_base(message, "check a clone of the repository, or leave --base out")
        root = Path(os.fsdecode(top.stdout.rstrip(b"\r\n"))).resolve()
        # A submodule's base is the commit that the outer repository recorded, unless the work is being done inside it.
        outer = _answer(root, "rev-parse", "--show-superproject-working-tree")
        if outer and not Path.cwd().resolve().is_relative_to(root) and _resolved(Path(outer), ref):
            return Commit.find(Path(outer), ref)
        if not (tip := _resolved(root, ref)):
            raise _no_base(f"git has no commit {quoted(ref)} here", f"check the name; {_SHALLOW}")
        # A branch that is merely behind has not deleted what `ref` has gained since.
        fork = _fork(root, tip)
        is_known = bool(fork) or _answer(root, "rev-parse", "--is-shallow-repository") != "true"
        return Commit(root, ref, fork or tip, is_known)

    @cached_property
    def _tree(self) -> list[tuple[bytes, str, PurePosixPath]]:
        """The mode, the object and the path of each file, link and submodule."""
        rows = (row.partition(b"\t") for row in self._run("ls-tree", "-r", "-z", self.identity).split(b"\0"))
        named = ((about.split(), name) for about, _, name in rows if name and b"\n" not in name)
        return [(about[0], about[2].decode(), PurePosixPath(os.fsdecode(name))) for about, name in named]

    def submodules(self) -> list["Commit"]:
        recorded = ((identity, path) for mode, identity, path in self._tree if mode == _SUBMODULE)
        return [Commit(self.root / path, self.name, identity, self.is_fork_known) for identity, path in recorded]

    def left_out(self) -> set[Path]:
        """The files that are outside a sparse checkout."""
        rows = self._run("ls-files", "-t", "-z").split(b"\0")
        paths = (self.root / os.fsdecode(row[2:]) for row in rows if row.startswith(b"S "))
        return {path for path in paths if not path.exists()}

    def changed(self) -> set[Path]:
        """The files and submodules that git's index has otherwise than this commit."""
        names = self._run("diff-index", "--cached", "--name-only", "-z", "--ignore-submodules=none", self.identity)
        return {self.root / os.fsdecode(name) for name in names.split(b"\0") if name}

    def is_at_head(self, path: Path) -> bool:
        return bool(_answer(self.root, "ls-tree", "HEAD", "--", str(path)))

    def _paths(self) -> tuple[list[PurePosixPath], dict[PurePosixPath, str]]:
        """The files, with those seen through a link to a folder that is still there; and each link's target's name."""
        files = [path for mode, _, path in self._tree if mode != _SUBMODULE]
        linked, names = list[PurePosixPath](), {}
        for mode, identity, link in self._tree:
            if mode == _LINK and (self.root / link).is_dir():
                target = posixpath.normpath(link.parent / os.fsdecode(self._run("cat-file", "blob", identity)))
                linked += (link / path.relative_to(target) for path in files if path.is_relative_to(target))
                names[link] = posixpath.basename(target)
        return files + linked, names

    def books(self) -> dict[Path, BookFolder]:
        """The commit's books, by the paths that they would have in the working tree."""
        paths, link_names = self._paths()
        homes = {path.parent: dict[str, bytes]() for path in paths if path.name == BOOK_FILE}
        nearby = ((home, path) for path in paths for home in path.parents[:2] if home in homes)
        named = ((home, path.relative_to(home).as_posix(), path) for home, path in nearby)
        wanted = [(home, name, path) for home, name, path in named if is_book_file(name)]
        requests = b"".join(os.fsencode(f"{self.identity}:{path}\n") for _, _, path in wanted)
        replies = io.BytesIO(self._run("cat-file", "--batch", "--follow-symlinks", feed=requests))
        for home, name, path in wanted:
            header = replies.readline().split()
            if len(header) != 3 or header[1] != b"blob":
                raise _no_base(f"git cannot read {path} at {self.name}", f"keep the file in the repository; {_SHALLOW}")
            homes[home][name] = replies.read(int(header[2]) + 1)[:-1]
        return {
            self.root / home: BookFolder(link_names.get(home, (self.root / home).name), files, f"{self.name}:{home}")
            for home, files in homes.items()
        }

    def _run(self, *arguments: str, feed: bytes = b"") -> bytes:
        done = _git(self.root, *arguments, feed=feed)
        if done.returncode:
            raise _no_base(f"git cannot read {self.name} in {self.root.name}: {_reason(done)}", _SHALLOW)
        return done.stdout
