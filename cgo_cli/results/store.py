"""The finished runs of a result folder, kept so that no interruption loses one.

While bench works, each finished batch is a file that is named after its own checksum. When it
stops, the batches become the tables and are removed. A resume cuts the tables into batches again
before it changes anything, so every finished run is safely in one form or the other at all times.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

from cgo_cli.errors import InputError
from cgo_cli.files.user_code.fingerprints import short_hash
from cgo_cli.results.folder import (
    WORK_FOLDER,
    begin_logs,
    check_unclaimed,
    has_remains,
    mark_stored,
    remove_copies,
    remove_results,
    remove_work,
    stored_manifest,
    write_whole,
)
from cgo_cli.results.manifest import Difference, Manifest, differences, listed, new_labels
from cgo_cli.results.records import SummaryRecord
from cgo_cli.results.stored_runs import (
    Checksums,
    Key,
    StoredCall,
    StoredRun,
    intact_runs,
    relabelled,
    stored_call,
    write_tables,
)
from cgo_cli.results.writing import COLUMNS, MANIFEST_FILE, MARKDOWN_FILE, PROBLEMS_FOLDER

Mode = Literal["resume", "update", "overwrite"]

ENOUGH_CALLS = 100  # of one problem, among which to choose the one to repeat


class _Entry(NamedTuple):
    """What is remembered of a run. Its text stays on disk."""

    file: str | None  # its batch; None while it is only in the tables
    traced: bool
    crash: str | None


class Store:
    """Opening a store only reads. Hold the folder's lock before calling what writes."""

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        copies: dict[str, str],
        mode: Mode,
        changed_models: Sequence[Difference] = (),
    ) -> None:
        """`copies` has the text of each file under problems/.

        `changed_models` are the differences that only a call of a model shows.
        """
        self.folder, self._manifest, self._copies = folder, manifest, copies
        self._entries: dict[Key, dict[int, _Entry]] = {
            (problem.name, solver.label): {}
            for problem in manifest.problems
            for solver in manifest.solvers
        }
        self._checksums: Checksums = {}
        self.damaged = 0  # runs that a complete folder should have, and has not
        self.differences: list[Difference] = []  # from the experiment that an update replaces
        self.dropped: set[tuple[str, str, int]] = set()  # the stored runs that they touch
        # By problem, some calls of a user's function or program that the kept runs have stored.
        self.calls: dict[str, list[StoredCall]] = {
            problem.name: []
            for problem in manifest.problems
            if problem.kind != "formula" and not problem.builtin
        }

        overwrite = mode == "overwrite"
        self._old = old = stored_manifest(folder)
        self._to_overwrite = overwrite and (old is not None or has_remains(folder))
        if old is None:
            check_unclaimed(folder, overwrite)
        elif not overwrite:
            self.differences = [*differences(old, manifest), *changed_models]
            if self.differences and mode != "update":
                raise InputError(
                    f"this folder holds another experiment:{listed(self.changes)}\n"
                    "--update keeps the runs that still hold, and computes the others. "
                    "Or choose another --out, or replace all its results with --overwrite.",
                    folder,
                )
            self._checksums = old.checksums
            self._find_runs(old)
        self._to_update = bool(self.differences)

    @property
    def stored(self) -> int:
        return sum(len(entries) for entries in self._entries.values())

    @property
    def changes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(difference.text for difference in self.differences))

    @property
    def replacing(self) -> bool:
        """Whether the folder still holds, untouched, the experiment that this one replaces."""
        return self._to_overwrite or self._to_update

    @property
    def traced(self) -> bool:
        """Whether every run has its trace. A folder may have been kept without trace.csv."""
        return all(entry.traced for case in self._entries.values() for entry in case.values())

    def wanted(self) -> dict[Key, tuple[int, ...]]:
        """The seeds still to compute, by problem and label. A crashed run gets another try."""
        wanted = {}
        for key, entries in self._entries.items():
            done = {seed for seed, entry in entries.items() if entry.crash is None}
            if seeds := tuple(seed for seed in self._manifest.seeds if seed not in done):
                wanted[key] = seeds
        return wanted

    def crashes(self) -> dict[tuple[str, str, int], str]:
        """The cause of each crashed run, by problem, label and seed."""
        return {
            (*key, seed): entry.crash
            for key, entries in self._entries.items()
            for seed, entry in sorted(entries.items())
            if entry.crash is not None
        }

    def begin(self) -> None:
        """Make the folder this experiment's. Results to replace stay until a batch is added."""
        changed = {each.problem for each in self.differences if each.problem and each.in_values}
        if changed or not self.stored:
            has_code = any(problem.kind != "formula" for problem in self._manifest.problems)
            begin_logs(self.folder, self._to_overwrite, changed, has_code)
        if not self.replacing:
            self._cut_tables()
            self._claim()

    def add(self, key: Key, runs: Sequence[StoredRun]) -> None:
        """Store a finished batch."""
        self._replace()  # only now: some faults in a user's code show when it first runs
        self._write_batch(key, runs)

    def publish(self) -> list[SummaryRecord]:
        """Turn the batches into the folder's tables, whether or not all runs are there."""
        self._replace()
        summary, checksums = write_tables(self.folder, self._manifest, self._cases(), self.traced)
        self._checksums = self._checksums | checksums
        self._write_manifest(complete=self.stored == self._manifest.runs)
        remove_work(self.folder)
        return summary

    def discard(self) -> None:
        """Remove what `begin` wrote."""
        remove_results(self.folder, self._manifest)

    def _replace(self) -> None:
        """Remove the results that an overwrite or an update replaces, if they are still there."""
        if self._to_overwrite:
            remove_results(self.folder, self._old)
            self._old, self._to_overwrite = None, False
            self.begin()
        elif self._to_update:
            # Under either manifest, a kill between these steps finds only runs that are its own.
            self._cut_tables()
            kept = {entry.file for case in self._entries.values() for entry in case.values()}
            for path in (self.folder / WORK_FOLDER).glob("*.json"):
                if path.name not in kept:
                    path.unlink()
            remove_copies(self.folder, self._old, self._copies)
            for name in (*COLUMNS, MARKDOWN_FILE):
                (self.folder / name).unlink(missing_ok=True)
            self._checksums, self._to_update = {}, False
            self._write_manifest(complete=False)
            self._claim()

    def _cut_tables(self) -> None:
        """Make batches of the runs that are only in the tables."""
        if not self._old:
            return
        for key, runs, _ in self._stored(self._old):
            entries = self._entries.get(key, {})
            without_batch = {seed for seed, entry in entries.items() if entry.file is None}
            if chosen := [run for run in runs if run.seed in without_batch]:
                self._write_batch(key, chosen)

    def _claim(self) -> None:
        """Write the manifest and the problems' copies, which mark the folder as this one's."""
        if self.wanted():
            self._write_manifest(complete=False)
        for name, text in self._copies.items():
            write_whole(self.folder, f"{PROBLEMS_FOLDER}/{name}", text)

    def _write_batch(self, key: Key, runs: Sequence[StoredRun]) -> None:
        text = json.dumps([key, runs])
        file = f"{short_hash(text)}.json"
        write_whole(self.folder, f"{WORK_FOLDER}/{file}", text)
        self._remember(key, runs, file)
        mark_stored(self.folder)

    def _stored(self, old: Manifest) -> Iterator[tuple[Key, list[StoredRun], str | None]]:
        """The runs of the tables and of the batches. Those with a new label have no batch yet."""
        labels = new_labels(old, self._manifest)
        found = ((key, runs, None) for key, runs in intact_runs(self.folder, old))
        for key, runs, file in chain(found, self._batches(old)):
            if label := labels.get(key[1]):
                yield (key[0], label), [relabelled(run, key, label) for run in runs], None
            else:
                yield key, runs, file

    def _find_runs(self, old: Manifest) -> None:
        for key, runs, file in self._stored(old):
            touched = {
                (*key, run.seed)
                for run in runs
                if any(difference.touches(*key, run.seed) for difference in self.differences)
            }
            self.dropped |= touched
            kept = [run for run in runs if (*key, run.seed) not in touched]
            self._remember(key, kept, file)
            if (calls := self.calls.get(key[0])) is not None and len(calls) < ENOUGH_CALLS:
                calls += filter(None, (stored_call(run) for run in kept if run.crash is None))
        if old.complete:
            self.damaged = old.runs - self.stored - len(self.dropped)

    def _batches(self, old: Manifest) -> Iterator[tuple[Key, list[StoredRun], str]]:
        """The intact batches, without the seeds that an earlier update dropped."""
        seeds, labels = set(old.seeds), {solver.label for solver in old.solvers}
        for path in sorted((self.folder / WORK_FOLDER).glob("*.json")):
            if (batch := self._read_batch(path.name)) and batch[0][1] in labels:
                yield batch[0], [run for run in batch[1] if run.seed in seeds], path.name

    def _remember(self, key: Key, runs: Sequence[StoredRun], file: str | None) -> None:
        entries = self._entries.get(key, {})
        for run in runs:
            known = entries.get(run.seed)
            if known is None or known.crash is not None or run.crash is None:
                entries[run.seed] = _Entry(file, run.trace is not None, run.crash)

    def _read_batch(self, file: str) -> tuple[Key, list[StoredRun]] | None:
        """Read a batch back. None if it is damaged."""
        text = (self.folder / WORK_FOLDER / file).read_text("utf-8", errors="replace")
        if f"{short_hash(text)}.json" != file:
            return None
        (problem, label), runs = json.loads(text)
        return (problem, label), [StoredRun(*run) for run in runs]

    def _cases(self) -> Iterator[list[StoredRun]]:
        """The runs of each case that has any, in the experiment's order."""
        for entries in self._entries.values():
            runs: dict[int, StoredRun] = {}
            for file in {entry.file for entry in entries.values()}:
                batch = self._read_batch(file) if file else None
                if batch is None:
                    raise InputError(
                        "a stored batch was damaged while bench ran. Run the same command again.",
                        self.folder,
                    )
                seeds = {seed for seed, entry in entries.items() if entry.file == file}
                runs |= {run.seed: run for run in batch[1] if run.seed in seeds}
            if runs:
                yield [runs[seed] for seed in self._manifest.seeds if seed in runs]

    def _write_manifest(self, complete: bool) -> None:
        update = {"complete": complete, "checksums": self._checksums}
        manifest = self._manifest.model_copy(update=update)
        write_whole(self.folder, MANIFEST_FILE, manifest.model_dump_json(indent=2) + "\n")
