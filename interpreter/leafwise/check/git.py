"""Books as a git commit holds them."""

import io
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from leafwise.books.registry import BOOK_FILE, BookFolder, is_book_file
from leafwise.diagnostics import LeafwiseError, error, quoted, usage

_SHALLOW = "a CI checkout is often shallow, so fetch it first (with actions/checkout, set fetch-depth: 0)"


def _no_base(message: str, hint: str) -> LeafwiseError:
    return LeafwiseError(error("no-base", message, hint=hint))


def _git(folder: Path, *arguments: str, feed: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    # A hook sets these for its own working folder, where they would hide the repository that holds `folder`.
    environment = {name: value for name, value in os.environ.items() if name not in ("GIT_DIR", "GIT_WORK_TREE")}
    try:
        command = ["git", *arguments]
        return subprocess.run(command, cwd=folder, env=environment, input=feed, capture_output=True, check=False)
    except OSError as problem:
        message = f"--base needs git, which could not be run: {problem.strerror}"
        raise _no_base(message, "install git, or leave --base out") from None


def _reason(done: subprocess.CompletedProcess[bytes]) -> str:
    return quoted(done.stderr.decode(errors="replace").removeprefix("fatal: "), 200)


@dataclass(frozen=True)
class Commit:
    root: Path
    """The top folder of the working tree."""
    name: str
    identity: str

    @staticmethod
    def find(folder: Path, ref: str) -> "Commit":
        """The commit at which the present work left `ref`, in the repository that holds `folder`."""
        if not ref or ref.startswith("-") or not ref.isprintable():
            raise usage(f"{quoted(ref)} is not a git ref", "give a branch, a tag or a commit, as in --base origin/main")
        top = _git(folder, "rev-parse", "--show-toplevel")
        if top.returncode:
            message = f"--base needs the books to be in a git repository, and in {folder} git says {_reason(top)}"
            raise _no_base(message, "check a clone of the repository, or leave --base out")
        named = _git(folder, "rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}")
        if named.returncode:
            raise _no_base(f"git has no commit {quoted(ref)} here", f"check the name; {_SHALLOW}")
        # A branch that is merely behind has not deleted what `ref` has gained since. A shallow clone has no fork point.
        fork = _git(folder, "merge-base", named.stdout.decode().strip(), "HEAD")
        identity = (named if fork.returncode else fork).stdout.decode().strip()
        return Commit(Path(os.fsdecode(top.stdout.rstrip(b"\r\n"))).resolve(), ref, identity)

    def books(self) -> dict[Path, BookFolder]:
        """The commit's books, by the paths that they would have in the working tree."""
        listing = self._run("ls-tree", "-r", "-z", "--name-only", "--full-tree", self.identity)
        paths = [PurePosixPath(os.fsdecode(name)) for name in listing.split(b"\0") if name and b"\n" not in name]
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
            self.root / home: BookFolder((self.root / home).name, files, f"{self.name}:{home}")
            for home, files in homes.items()
        }

    def _run(self, *arguments: str, feed: bytes = b"") -> bytes:
        done = _git(self.root, *arguments, feed=feed)
        if done.returncode:
            raise _no_base(f"git cannot read {self.name}: {_reason(done)}", _SHALLOW)
        return done.stdout
