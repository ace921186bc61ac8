"""Read result folders and tables into a study, and choose and rename what it shows."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from cgo_cli.errors import InputError, suggestion
from cgo_cli.evaluation.search.outcome import ERROR
from cgo_cli.files.layout import counted
from cgo_cli.files.paths import builtin_name
from cgo_cli.files.text import quoted
from cgo_cli.problems.catalogue import suite_names, suite_problems
from cgo_cli.problems.variations import split_variation
from cgo_cli.reports.outside import meant
from cgo_cli.reports.quoted import study_without_folders, with_table
from cgo_cli.reports.rejudge import at_evaluations, with_best_known
from cgo_cli.reports.statistics import conditions, differences
from cgo_cli.reports.study import Options, ProblemResults, Study
from cgo_cli.results.manifest import Manifest, SolverEntry
from cgo_cli.results.problem_copies import stored_problem
from cgo_cli.results.reading import (
    Results,
    read_curves,
    read_results,
    read_timings,
    read_trace_points,
)
from cgo_cli.results.records import RunRecord, rank_key
from cgo_cli.results.writing import (
    MANIFEST_FILE,
    RUNS_FILE,
    TIMINGS_FILE,
    TRACE_FILE,
)


def study_to_report(paths: Sequence[Path], options: Options) -> Study:
    """Read result folders and tables, and apply the options. No run is computed."""
    folders = [path for path in paths if not path.is_file()]
    tables = [read_results(path) for path in paths if path.is_file()]
    study = read_study(folders) if folders else study_without_folders(tables, options)
    study = replace(study, options=options)
    if options.best_known:
        study = with_best_known(study, options.best_known)
    if options.at is not None:
        study = at_evaluations(study, options.at)
    for table in tables:
        study = with_table(study, table)
    study = _as_chosen(study, options)
    _set_best_found(study.problems)
    return study


def _set_best_found(problems: Sequence[ProblemResults]) -> None:
    """A problem's variations are scored on the plain problem, so they share its best value."""
    feasible: dict[str, list[RunRecord]] = {}
    for problem in problems:
        runs = [run for each in problem.runs.values() for run in each if not rank_key(run).failed]
        feasible.setdefault(problem.entry.plain_name, []).extend(runs)
    for problem in problems:
        if runs := feasible[problem.entry.plain_name]:
            problem.best_found = min(runs, key=rank_key).f


def _as_chosen(study: Study, options: Options) -> Study:
    """Apply --rename, --solver, --problem and --against."""
    by_name = {problem.name: problem for problem in study.problems}
    renames = dict(_renaming(each, [*study.solvers, *by_name]) for each in options.rename)
    labels = {old: renames.get(old, old) for old in study.solvers}
    titles = {old: renames.get(old, old) for old in by_name}
    labels = _chosen(options.solver, labels, "--solver")
    titles = _chosen(
        [n for each in options.problem for n in _suite(each, titles)], titles, "--problem"
    )
    problems = [
        replace(by_name[name].of(labels), shown=title, options=options)
        for name, title in titles.items()
    ]
    if not (problems := [problem for problem in problems if problem.summary]):
        raise InputError("nothing is left to show: these solvers have no result on these problems.")
    ran = {label for problem in problems for label in problem.summary}
    labels = {old: new for old, new in labels.items() if new in ran}
    (against,) = _chosen([options.against or next(iter(labels))], labels, "--against").values()
    return replace(
        study,
        problems=problems,
        solvers=list(labels.values()),
        labels=labels,
        quoted={labels[old]: path for old, path in study.quoted.items() if old in labels},
        other_settings={
            labels[old]: names for old, names in study.other_settings.items() if old in labels
        },
        options=options.model_copy(update={"against": against}),
    )


def _renaming(text: str, names: Sequence[str]) -> tuple[str, str]:
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, c in enumerate(text) if c == "="]
    for old, new in reversed(splits):
        if new and len(found := meant(old, names)) == 1:
            return found[0], new
    if not splits or not splits[-1][1]:
        raise InputError(f"--rename: expected OLD=NEW, but found {quoted(text)}.")
    hint = suggestion(splits[-1][0], names)
    raise InputError(f"--rename: no solver or problem is called {quoted(splits[-1][0])}.{hint}")


def _suite(name: str, problems: Mapping[str, str]) -> list[str]:
    inside = suite_problems(name) if builtin_name(name) in suite_names() else []
    found = [each for plain in inside for each in problems if split_variation(each)[0] == plain]
    return found or [name]


def _chosen(wanted: Sequence[str], shown: Mapping[str, str], flag: str) -> dict[str, str]:
    """The items that `wanted` names by their stored or their shown names, or else all."""
    chosen = {} if wanted else dict(shown)
    for name in wanted:
        found = [old for old, new in shown.items() if new == name] or meant(name, shown)
        if len(found) != 1:
            hint = suggestion(name, shown) or f" The labels are {', '.join(shown.values())}."
            kind = "problem has the name" if flag == "--problem" else "solver has the label"
            raise InputError(f"{flag}: no {kind} {quoted(name)}.{hint}")
        chosen[found[0]] = shown[found[0]]
    names = list(chosen.values())
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"--rename: two would be called {quoted(twice)}.")
    return chosen


def read_study(paths: Sequence[Path]) -> Study:
    """Read and merge folders. Refuse those that are not comparable, or that clash."""
    folders = [_read_folder(path) for path in paths]
    for position, (later, later_manifest) in enumerate(folders):
        for earlier, earlier_manifest in folders[:position]:
            _check_problems(earlier, later)
            _check_labels(earlier, earlier_manifest, later, later_manifest)
    problems: dict[str, ProblemResults] = {}
    notes = [note for folder in folders for note in _add_folder(problems, *folder)]
    if not problems:
        raise InputError(
            "the folder is incomplete, and has no runs yet. `cgo bench` resumes it.", paths[0]
        )
    # The order is the configs', however the tables have been sorted since.
    names = dict.fromkeys(name for results, _ in folders for name in results.entries)
    planned = (solver.label for _, manifest in folders for solver in manifest.solvers)
    found = [solver for problem in problems.values() for solver in problem.runs]
    solvers = [solver for solver in dict.fromkeys([*planned, *found]) if solver in found]
    for problem in problems.values():
        problem.runs = {
            solver: sorted(problem.runs[solver], key=lambda run: run.seed)
            for solver in solvers
            if solver in problem.runs
        }
    sources = [(results.path, manifest) for results, manifest in folders]
    return Study(sources, [problems[name] for name in names if name in problems], solvers, notes)


def _read_folder(path: Path) -> tuple[Results, Manifest]:
    if path.is_file():
        raise InputError("this is a file. Name a result folder that `cgo bench` wrote.", path)
    results = read_results(path)
    if results.manifest is None:
        raise InputError(
            f"the folder is incomplete: it has no {MANIFEST_FILE}, which says how its runs were "
            "made. Name a folder that `cgo bench` wrote.",
            path,
        )
    for name, _ in results.groups:
        if name not in results.entries:
            cause = f"problem {quoted(name)} is not in {MANIFEST_FILE}. Run `cgo verify` on it."
            raise InputError(cause, path / RUNS_FILE)
    return results, results.manifest


def _check_problems(earlier: Results, later: Results) -> None:
    for name in later.entries:
        found = differences(conditions(later, name), conditions(earlier, name))
        if found:
            raise InputError(
                f"not comparable with {earlier.path}: on {quoted(name)}, {' and '.join(found)}. "
                "Report the folders separately, or run them with the same settings.",
                later.path,
            )


def _check_labels(earlier: Results, first: Manifest, later: Results, second: Manifest) -> None:
    """One label may go on in another folder, with other seeds or problems, as the same solver."""
    hint = "Give one of them another `label` in its config, or leave one folder out."
    entries = [{entry.label: entry for entry in each.solvers} for each in (first, second)]
    for (name, label), runs in later.groups.items():
        if len({_identity(each[label], name) for each in entries if label in each}) > 1:
            raise InputError(
                f"not comparable with {earlier.path}: the label {quoted(label)} stands for other "
                f"solver code or parameters there. {hint}",
                later.path,
            )
        before = {run.seed: run for run in earlier.groups.get((name, label), [])}
        if seeds := [run.seed for run in runs if before.get(run.seed, run) != run]:
            raise InputError(
                f"the run of {quoted(label)} on {quoted(name)} with seed {min(seeds)} has another "
                f"result in {earlier.path}. {hint}",
                later.path,
            )


def _identity(solver: SolverEntry, problem: str) -> str:
    parameters = solver.params | solver.per_problem.get(problem, {})
    return json.dumps([solver.fingerprint, parameters], sort_keys=True)


def _add_folder(
    problems: dict[str, ProblemResults], results: Results, manifest: Manifest
) -> list[str]:
    """Add a folder's runs, traces and times. Return notes on what it lacks."""
    traces, seconds = read_trace_points(results), read_timings(results)
    curves = read_curves(results)
    stop_at_success = bool(manifest.config.get("stop_at_success"))
    for (name, solver), runs in results.groups.items():
        if name not in problems:
            definition = stored_problem(results, name)
            problems[name] = ProblemResults(results.entries[name], definition, stop_at_success)
        problem = problems[name]
        problem.variables = max(problem.variables, *(len(run.x) for run in runs))
        gathered = problem.runs.setdefault(solver, [])
        known = {run.seed for run in gathered}  # a run that two folders share counts once
        gathered.extend(run for run in runs if run.seed not in known)
        for run in runs:
            if traces is not None and not problem.traces.get((solver, run.seed)):
                problem.traces[solver, run.seed] = traces.get((name, solver, run.seed), [])
            problem.curves.setdefault((solver, run.seed), curves.get((name, solver, run.seed), {}))
            if (name, solver, run.seed) in seconds:
                problem.seconds[solver, run.seed] = seconds[name, solver, run.seed]
    crashes = sum(run.stop_reason == ERROR for run in results.runs or [])
    notes = [f"is incomplete: {reason}." for reason in results.incomplete]
    if traces is None and results.runs:
        notes.append(f"has no {TRACE_FILE}, so the report shows only how its runs ended.")
    elif not all(problems[name].histories(solver) for name, solver in results.groups):
        notes.append(f"is incomplete: {TRACE_FILE} lacks rows, so some curves are left out.")
    if results.runs and not seconds:
        notes.append(f"has no times in {TIMINGS_FILE}, so its runs are listed without them.")
    if crashes:
        notes.append(f"has {counted(crashes, 'crashed run')}, counted with the best point so far.")
    return [f"{results.path} {note}" for note in notes]
