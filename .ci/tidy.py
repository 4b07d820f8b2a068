"""Runs clang-tidy on C and C++ files, merged as the build merges them: tidy.py BUILD FILE...

Most of clang-tidy's time goes to the headers that the files share. Their texts are joined, and not
included, since the analyzer and some checks look only at the main file.
"""

import bisect
import itertools
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GCC_ONLY = re.compile("-m(move-max|store-max|mem(cpy|set)-strategy)=")


@dataclass
class Unit:
    flags: list[str]
    folder: Path
    sources: list[Path]


def units_of(build: Path, wanted: set[Path]) -> list[Unit]:
    """The kernels are read for one target only, so they can join their folder's other files."""
    units: dict[tuple[str, ...], Unit] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"])
        words = shlex.split(entry["command"])
        flags, output = words[:words.index("-o")], words[words.index("-o") + 1]
        flags = [flag for flag in flags if not GCC_ONLY.match(flag)]
        is_merged = file.parent.name == "Unity"
        listed = re.findall(r'#include "(.*)"', file.read_text()) if is_merged else [file]
        sources = [source for name in listed if (source := Path(name).resolve()) in wanted]
        if sources:
            folder = Path(os.path.commonpath([source.parent for source in sources]))
            key = (output.partition(".dir/")[0], str(folder), *flags)
            units.setdefault(key, Unit(flags, folder, [])).sources += sources
    missing = wanted - {source for unit in units.values() for source in unit.sources}
    if missing:
        sys.exit(f"{build} does not compile {', '.join(map(str, sorted(missing)))}")
    return sorted(units.values(), key=lambda unit: -sum(s.stat().st_size for s in unit.sources))


def tidy(unit: Unit, merged: Path) -> bool:
    """Prints the findings at their places in the sources, and says whether there were none."""
    texts = [source.read_text() for source in unit.sources]
    starts = [0, *itertools.accumulate(text.count("\n") for text in texts)]
    merged.parent.mkdir(parents=True, exist_ok=True)
    merged.write_text("".join(texts))

    def place(found: re.Match[str]) -> str:
        index = bisect.bisect_left(starts, int(found[1])) - 1
        return f"{unit.sources[index]}:{int(found[1]) - starts[index]}"

    done = subprocess.run(
        ["clang-tidy", "--quiet", merged, "--", *unit.flags[1:], "-iquote", unit.folder],
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    findings = re.sub(r"\d+ warnings? generated.\n", "", done.stdout)
    print(re.sub(re.escape(str(merged)) + r":(\d+)", place, findings), end="", flush=True)
    return done.returncode == 0


def main(build: Path, files: list[str]) -> int:
    mirror = build / "lint"
    shutil.rmtree(mirror, ignore_errors=True)
    (mirror / "tests").mkdir(parents=True)
    for settings in (".clang-tidy", "tests/.clang-tidy"):
        shutil.copy(ROOT / settings, mirror / settings)
    units = units_of(build, {Path(file).resolve() for file in files})
    paths = [mirror / unit.folder.relative_to(ROOT) / f"merged_{number}{unit.sources[0].suffix}"
             for number, unit in enumerate(units)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(tidy, units, paths))) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
