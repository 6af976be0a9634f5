"""Run lessons, and keep the pictures that they draw in docs/course/pictures.

python scripts/build_course.py [LESSON ...]
"""

import contextlib
import doctest
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib
from matplotlib import pyplot as plt

from windstore.runtime.lessons import list_lessons

COURSE = Path(__file__).resolve().parents[1] / "docs" / "course"


def build(lesson: str) -> None:
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        ran = doctest.testfile(str(COURSE / f"{lesson}.md"), module_relative=False, optionflags=flags, encoding="utf-8")
        plt.close("all")
        pictures = sorted(Path().glob("*.png"))
        if ran.failed or not pictures:
            sys.exit(f"{lesson}: {'its code does not give what the page shows' if ran.failed else 'it draws nothing'}.")
        for picture in pictures:
            shutil.copyfile(picture, COURSE / "pictures" / picture.name)
            print(f"{picture.name}: {picture.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    matplotlib.use("agg")
    if unknown := set(sys.argv[1:]) - set(list_lessons()):
        sys.exit(f"There is no lesson {', '.join(sorted(unknown))}.")
    for name in sys.argv[1:] or list_lessons():
        build(name)
