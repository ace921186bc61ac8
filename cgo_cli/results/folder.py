"""A result folder on disk: its lock, its logs, and which files in it are cgo's."""

import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cgo_cli.errors import InputError
from cgo_cli.files.saving import holding_lock, save
from cgo_cli.files.user_code.fingerprints import short_hash
from cgo_cli.results.manifest import Manifest, ProblemEntry
from cgo_cli.results.writing import (
    COLUMNS,
    MANIFEST_FILE,
    MARKDOWN_FILE,
    PROBLEMS_FOLDER,
    RUNS_FILE,
    csv_lines,
)

LOCK_FILE = ".cgo-lock"
WORK_FOLDER = ".cgo-work"  # finished batches and half-written files; gone once bench ends
LOGS_FOLDER = "evaluations"
_UNSTORED = ".unstored"  # among the logs: no run that wrote them has been stored yet
OWN_FILES = (*COLUMNS, MARKDOWN_FILE, MANIFEST_FILE)

_COPY_NAME = re.compile(r"[a-z0-9-]+-[0-9a-f]{8}(?:-[0-9a-f]{8}\.csv|\.(?:yaml|nl|col|row|lp|mps))")
_LOG_NAME = re.compile(r"(?:[a-z0-9-]+-[0-9a-f]{8}_){2}[0-9a-f]{8}_seed-[0-9]+\.csv")


def default_folder(name: str) -> Path:
    """Give results/<name>, with anything that could mean more than a name replaced."""
    return Path("results") / (re.sub(r"[^\w.-]+", "-", name)[:60].strip(".-") or "experiment")


def copy_stem(problem: str) -> str:
    """Name a problem's copy. The hash keeps apart names that look alike once made safe."""
    stem = re.sub(r"[^a-z0-9]+", "-", problem.lower())[:40].strip("-") or "problem"
    return f"{stem}-{short_hash(problem)[:8]}"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create `folder` and keep other benches out. The system frees the lock if cgo is killed."""

    def refuse() -> None:
        raise InputError(
            "another cgo bench is writing to this folder. Wait for it, or choose another --out. "
            f"If none is, remove {LOCK_FILE}*.",
            folder,
        )

    folder.mkdir(parents=True, exist_ok=True)
    with holding_lock(folder / LOCK_FILE, refuse):
        yield


def work_folder(folder: Path) -> Path:
    """Half-written files lie there, so that a kill leaves none among the results."""
    (folder / WORK_FOLDER).mkdir(exist_ok=True)
    return folder / WORK_FOLDER


def write_whole(folder: Path, name: str, text: str) -> None:
    """Write `text` as the file `name` of `folder`, whole or not at all."""
    (folder / name).parent.mkdir(exist_ok=True)
    save(folder / name, text.encode(), work_folder(folder))


def own_files(folder: Path) -> Iterator[Path]:
    """The files that bench may replace or remove."""
    yield from (folder / name for name in OWN_FILES)
    for name, pattern in ((PROBLEMS_FOLDER, _COPY_NAME), (LOGS_FOLDER, _LOG_NAME)):
        yield from (file for file in (folder / name).glob("*") if pattern.fullmatch(file.name))


def stored_manifest(folder: Path) -> Manifest | None:
    """Read the folder's manifest. None if it is missing or damaged."""
    try:
        return Manifest.model_validate_json((folder / MANIFEST_FILE).read_text("utf-8-sig"))
    except (FileNotFoundError, ValueError):
        return None


def check_unclaimed(folder: Path, overwrite: bool) -> None:
    """Refuse a folder without a readable manifest if bench would replace files in it."""
    taken = [name for name in OWN_FILES if (folder / name).exists()]
    if has_remains(folder):
        if not overwrite:
            raise InputError(
                f"{MANIFEST_FILE} is missing or damaged, so the runs here cannot be resumed. "
                "Choose another --out, or replace them with --overwrite.",
                folder,
            )
    elif taken:
        raise InputError(
            f"this is not a result folder, and bench would replace its {', '.join(taken)}. "
            "Choose another --out.",
            folder,
        )


def has_remains(folder: Path) -> bool:
    """Whether cgo has written to a folder that has no readable manifest."""
    if any((folder / WORK_FOLDER).glob("*.json")):
        return True
    header = csv_lines([COLUMNS[RUNS_FILE]]).strip()
    for name, mark in ((RUNS_FILE, header), (MANIFEST_FILE, '"format_version": 1,\n  "complete"')):
        with suppress(OSError), (folder / name).open(encoding="utf-8", errors="replace") as file:
            if mark in file.read(len(header) + 1):
                return True
    return False


def remove_work(folder: Path) -> None:
    """Remove the stored batches."""
    with suppress(FileNotFoundError):
        shutil.rmtree(folder / WORK_FOLDER)


def remove_results(folder: Path, manifest: Manifest | None) -> None:
    """Remove cgo's own files and nothing else. The manifest, which marks them, goes last."""
    remove_work(folder)
    remove_copies(folder, manifest)
    for name in OWN_FILES:
        (folder / name).unlink(missing_ok=True)


def remove_copies(folder: Path, manifest: Manifest | None, kept: Collection[str] = ()) -> None:
    """Remove the copies of the manifest's problems, except the files named in `kept`."""
    if manifest is None:
        return
    for problem in manifest.problems:
        if problem.copy_file and _COPY_NAME.fullmatch(problem.copy_file):
            for file in (folder / PROBLEMS_FOLDER).glob(f"{Path(problem.copy_file).stem}*"):
                if _COPY_NAME.fullmatch(file.name) and file.name not in kept:
                    file.unlink()
            with suppress(OSError):  # other files are still in it
                (folder / PROBLEMS_FOLDER).rmdir()


def log_path(folder: Path, problem: ProblemEntry, label: str, seed: int) -> Path | None:
    """Where a run on a function or program keeps its calls."""
    if problem.kind == "formula":
        return None
    parts = copy_stem(problem.name), copy_stem(label), problem.fingerprint[:8], f"seed-{seed}.csv"
    return folder.absolute() / LOGS_FOLDER / "_".join(parts)


def begin_logs(folder: Path, overwrite: bool, changed: Collection[str], wanted: bool) -> None:
    """Put away the logs that must not be reused: all, or those of the `changed` problems.

    An overwrite or update that was cut short has done so already, and the logs are now its own.
    """
    logs = folder / LOGS_FOLDER
    starts = tuple(f"{copy_stem(problem)}_" for problem in changed)
    if not (logs / _UNSTORED).exists():
        for file in logs.glob("*.csv"):
            if overwrite and _LOG_NAME.fullmatch(file.name):
                file.unlink()
            elif file.name.startswith(starts):
                set_aside(file)
    if wanted:
        logs.mkdir(exist_ok=True)
        (logs / _UNSTORED).touch()


def set_aside(log: Path) -> None:
    """Keep an outdated log, whose calls may have taken days, where no run reads it."""
    log.replace(log.with_name(f"{log.name}.old"))


def mark_stored(folder: Path) -> None:
    with suppress(OSError):
        (folder / LOGS_FOLDER / _UNSTORED).unlink()


def remove_unused_logs_folder(folder: Path) -> None:
    if not any((folder / LOGS_FOLDER).glob("*.csv")):
        mark_stored(folder)
        with suppress(OSError):  # there is no such folder, or it has other files
            (folder / LOGS_FOLDER).rmdir()
