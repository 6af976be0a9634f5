"""Fresh instances, and their answers."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.studies.result import Result, Table, View


@dataclass(frozen=True, kw_only=True)
class ExercisesResult(Result):
    """`files` holds the text of each `.dat` file by its name, and `answers` each one's optimum.

    `decisions` are one way to reach each optimum. There may be others.
    """

    lesson: str
    seed: int
    answers: pd.DataFrame
    decisions: pd.DataFrame = field(repr=False)
    files: dict[str, str] = field(repr=False)

    @property
    def answer(self) -> str:
        return (
            f"These are the optima of fresh instances of {self.lesson}, from seed {self.seed}. "
            "Of the files that --out writes, hand out only the .dat files."
        )

    def view(self) -> View:
        return View("What are the exercises' answers?", [], [Table("Answers", self.answers)])

    def attachments(self) -> dict[str, str]:
        return dict(self.files)
