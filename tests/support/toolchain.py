"""Whose compiler and libraries the tests run with: Debian's, or a conda environment's."""

import shutil

from programs import SOURCE, run

IN_CONDA = bool(run(SOURCE / "deploy/conda/prefix.sh").stdout)
IS_DEBIAN = not IN_CONDA and shutil.which("dpkg-deb") is not None
