"""Where our solvers would have stood among the entrants of CEC2020, by that competition's score.

python benchmarks/cec2020_standing.py ENTRANTS.csv FOLDER...

ENTRANTS.csv has the columns problem, solver, run, f and violation, from the organisers' sheets.
The folders hold our runs, and those of different releases may be mixed. See docs/results.md.
"""

import random
import statistics
import sys
from pathlib import Path

from cgo_cli.reports.inputs import study_to_report
from cgo_cli.reports.study import Options
from cgo_cli.reports.tables.scores import Result, cec2020_entrants, cec2020_scores

DRAWS = 50
DIGITS = 7  # about the fewest that the entrants' sheets have


def results_in(path):
    return cec2020_entrants(study_to_report([Path(path)], Options()))


def standing(entrants, solver, ours, change):
    """The solver's score and place as the one newcomer. `change` is applied to everyone's runs."""
    problems = []
    for name in ours:
        variables, theirs = entrants[name]
        everyone = theirs | {solver: ours[name]}
        problems.append((variables, {k: change(v, len(ours[name])) for k, v in everyone.items()}))
    scores = {who: figures[-1] for who, figures in cec2020_scores(problems).items()}
    own = scores.pop(solver)
    return own, 1 + sum(score < own for score in scores.values()), min(scores.values())


def rounded(runs, count):
    return [Result(run.violation, float(f"{run.f:.{DIGITS}g}")) for run in runs]


def main(entrants_file, *folders):
    entrants, by_solver = results_in(entrants_file), {}
    for folder in folders:
        for name, (_, results) in results_in(folder).items():
            for solver, runs in results.items():
                by_solver.setdefault(solver, {})[name] = runs
    generator = random.Random(1)
    for solver, ours in by_solver.items():
        print(
            solver, "on", len(ours), "problems: its score, its place and the best entrant's score"
        )
        print(solver, "as run:", standing(entrants, solver, ours, lambda runs, count: runs))
        print(solver, "rounded:", standing(entrants, solver, ours, rounded))
        draws = [standing(entrants, solver, ours, generator.sample) for _ in range(DRAWS)]
        medians = [statistics.median(each) for each in zip(*draws, strict=True)]
        places = sorted(place for _, place, _ in draws)
        print(solver, "equal runs:", medians, "places from", places[0], "to", places[-1])


if __name__ == "__main__":
    main(*sys.argv[1:])
