"""The default for black boxes: a descent from the start, models while they pay, and then sqp-de.

Nothing depends on the budget until it runs short, so a longer run begins as a shorter one does.
"""

from pathlib import Path

from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Parameters, Solver
from cgo_cli.solvers import sqp_de

MOST_MODELLED = 30  # variables. With more, SQP makes better use of the calls
PATIENCE = 25  # calls for each variable


def run_auto(search: Search, _: Parameters) -> None:
    # A model can follow no order in a permutation, and adds little to true gradients.
    if search.variables > MOST_MODELLED or search.permutations or search.gradients:
        sqp_de.SOLVER.run(search, sqp_de.SOLVER.parameters())
        return
    from cgo_cli.solvers.surrogate.archive import Archive
    from cgo_cli.solvers.surrogate.schedule import descend, hand_over, search_on_models

    archive = Archive(search)
    if search.start is not None and search.known is None:
        descend(archive, search.untransformed().start)
    search_on_models(archive, PATIENCE * (archive.variables + 2))
    if search.running:
        hand_over(search, archive)


_HERE = Path(__file__)

SOLVER = Solver(
    "auto",
    "The default for functions and programs: surrogate while its models pay, and then sqp-de.",
    "This project's own design; docs/solvers.md explains it",
    Parameters,
    run_auto,
    [_HERE, _HERE.with_name("surrogate"), _HERE.with_name("sqp_de")],
    batched=False,
)
