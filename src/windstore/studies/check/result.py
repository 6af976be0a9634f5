"""How each student's model fared."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from windstore.studies.result import Result, Section, Table, View


@dataclass(frozen=True, kw_only=True)
class CheckResult(Result):
    """`submissions` has a row for each file, with its first failure. `instances` has one for each file and instance."""

    lesson: str
    submissions: pd.DataFrame
    instances: pd.DataFrame

    @property
    def passed(self) -> bool:
        """Whether every file passed on every instance."""
        return bool((self.submissions.outcome == "passed").all())

    @property
    def answer(self) -> str:
        if len(self.submissions) > 1:
            return f"{(self.submissions.outcome == 'passed').sum()} of {len(self.submissions)} submissions passed."
        only = self.submissions.iloc[0]
        if self.passed:
            return f"{only.file} passes on all {len(self.instances)} instances."
        if not only.hint:
            return f"{only.file} fails. {only.problem}"
        return f"{only.file} fails on {only.first_failure}. {only.problem} Hint: {only.hint}"

    def _summary(self) -> dict[str, object]:
        return self._values("lesson", "passed", "submissions", "instances")

    def view(self) -> View:
        if len(self.submissions) == 1:
            table = Table("Instances", self.instances[["instance", "outcome", "description"]])
            return View(f"Is this the model of the lesson {self.lesson}?", [], [table])
        title = f"Are these the model of the lesson {self.lesson}?"
        table = Table("Submissions", self.submissions.drop(columns=["problem", "hint"]))
        if self.passed:
            return View(title, [], [table])
        failed = self.submissions[self.submissions.outcome != "passed"].to_dict("records")
        counts = Counter(row["first_failure"] for row in failed).most_common()
        points = [f"{instance} is the first failure in {count} of the files." for instance, count in counts]
        causes = [Section(row["file"], " Hint: ".join(filter(None, [row["problem"], row["hint"]]))) for row in failed]
        return View(title, [], points=points, sections=[Section("Results", tables=[table]), *causes])
