"""A sweep's file while the sweep runs: locked, repaired after a kill, and appended to."""

import errno
import io
import os
import stat
import sys
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from masep.sweep._layouts import Layout
from masep.sweep._pending import Pending
from masep.sweep._resume import Found, Mode, Unfit, first_columns, survey
from masep.sweep._sweep import Sweep
from qfuncs import DomainError

# Some cluster file systems are mounted without locks, and sweeps must still run there.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
# A Windows lock blocks readers too, so it is put on a byte that no file reaches.
_WINDOWS_LOCK_OFFSET = 1 << 42

_open_files: "weakref.WeakSet[io.FileIO]" = weakref.WeakSet()


def _close_inherited_files() -> None:
    """Keep a forked worker from holding its parent's lock after the parent is killed."""
    for file in list(_open_files):
        file.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_inherited_files)


@contextmanager
def opened(
    path: Path, sweep: Sweep, kind: type[Layout], mode: Mode
) -> Iterator[tuple[io.FileIO, Layout, Found]]:
    """Yield the file, ready for the next row, its layout and what it holds. A refused one stays untouched."""
    try:
        file = io.FileIO(path, "a+")
    except OSError as error:
        raise DomainError(f"cannot write to {path}: {error.strerror}") from None
    with file:
        _open_files.add(file)
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            raise DomainError(f"cannot write to {path}: a sweep needs an ordinary file, to resume from")
        _lock(file, path)
        if mode == "overwrite":
            layout = kind(sweep.columns)
            found = Found(Pending(sweep.size), missing=layout.header)
        else:
            layout, found = _survey(file, path, sweep, kind, mode)
        if found.intact != os.fstat(file.fileno()).st_size:
            with _explaining_failure(file):
                file.truncate(found.intact)
        write(file, found.missing)
        yield file, layout, found
        with _explaining_failure(file):
            os.fsync(file.fileno())


def write(file: io.FileIO, lines: bytes) -> None:
    """Hand whole lines to the system at once, so that they survive a kill of this process."""
    rest = memoryview(lines)
    with _explaining_failure(file):
        while rest:
            rest = rest[file.write(rest) :]


@contextmanager
def _explaining_failure(file: io.FileIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        explained = type(error)(
            f"cannot write to {file.name}: {error.strerror}; the finished rows are kept, and once there is "
            "room the same command resumes from them, unless it has overwrite=True"
        )
        explained.errno = error.errno
        raise explained from None


def _survey(
    file: io.FileIO, path: Path, sweep: Sweep, kind: type[Layout], mode: Mode
) -> tuple[Layout, Found]:
    file.seek(0)
    try:
        with open(file.fileno(), "rb", closefd=False) as reader:
            sweep.adopt(first_columns(reader), extending=mode == "extend")
            reader.seek(0)
            layout = kind(sweep.columns)
            return layout, survey(reader, sweep, layout, mode)
    except Unfit as cause:
        raise DomainError(
            f"{path} was left untouched: {cause}; choose another file, or use overwrite=True to replace it"
        ) from None


def _lock(file: io.FileIO, path: Path) -> None:
    """Take a lock that the system releases when this process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_WINDOWS_LOCK_OFFSET)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise DomainError(
                f"another sweep is writing to {path}; wait for it or choose another file"
            ) from None
