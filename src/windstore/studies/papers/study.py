"""Run the studies one after another."""

from windstore.studies.papers.inputs import full_studies, quick_studies
from windstore.studies.papers.result import PapersResult


def papers(*, quick: bool = False) -> PapersResult:
    """Run every study with its paper's sweeps, which takes some minutes. `quick` uses the smallest data instead."""
    studies = quick_studies() if quick else full_studies()
    return PapersResult(results={entry.folder: run() for entry, run in studies.items()}, entries=tuple(studies))
