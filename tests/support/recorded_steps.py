"""Steps whose results a release recorded. tests/releases/README.md has their use."""

import re
import sys
from pathlib import Path

from programs import numbers, radclosure


class Recording:
    """A table of cells, below its flags and its tolerance. The columns ref_… are the results."""

    def __init__(self, path):
        self.path = path
        text = path.read_text()
        self.flags, tolerance = re.findall(r"^# \w+: (.*)", text, re.MULTILINE)
        self.tolerance = float(tolerance)
        columns = numbers(text)
        self.inputs = {name: columns[name] for name in columns if not name.startswith("ref_")}
        self.results = {name[4:]: columns[name] for name in columns if name.startswith("ref_")}

    def replay(self):
        """Each cell must be ok."""
        done = radclosure("relax", "-", *self.flags.split(), input=as_text(self.inputs),
                          cwd=self.path.parent)
        assert {row.rpartition(",")[2] for row in done.stdout.splitlines()[1:]} == {"ok"}
        return numbers(done.stdout)

    def record(self):
        changed = {"ref_" + name: values for name, values in self.replay().items()
                   if name not in self.inputs or (values != self.inputs[name]).any()}
        self.path.write_text(f"# flags: {self.flags}\n# tolerance: {self.tolerance:g}\n"
                             + as_text({**self.inputs, **changed}))


def as_text(columns):
    rows = ([f"{value:.10g}" for value in row] for row in zip(*columns.values()))
    return "".join(",".join(row) + "\n" for row in [columns, *rows])


def tensor_of(name):
    """The name with its indices made alike. A set's dN may nearly cancel, so it goes with its N."""
    return re.sub("[xyz](?=[xyz]*$)", "i", name).replace("dN", "N")


if __name__ == "__main__":
    for file in sys.argv[1:]:
        Recording(Path(file)).record()
