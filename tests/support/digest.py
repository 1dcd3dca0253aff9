"""Print a digest of what files import as, to compare two savings of one table: `[--series] FILE...`."""

import hashlib
import sys
from pathlib import Path

from service.errors import InputError
from service.formats.files.options import ImportOptions
from tests.support.files import openers, read


def digest(arguments):
    files = {Path(name).name: Path(name).read_bytes() for name in arguments if name != "--series"}
    if "--series" in arguments:
        from service.formats.panels.importing import read_panel

        panel, _ = read_panel(openers(files), ImportOptions())
        return panel.index[0], panel.index[-1], panel.names, hashlib.sha256(panel.values.tobytes()).hexdigest()
    dataset, _ = read(files)
    arrays = [
        (name, (array + 0.0).round(8).tolist()) for table in dataset.tables for name, array in table.arrays().items()
    ]
    return dataset.years, dataset.sectors, hashlib.sha256(repr(arrays).encode()).hexdigest()


if __name__ == "__main__":
    try:
        print(*map(ascii, digest(sys.argv[1:])), sep="\n")
    except InputError as error:
        sys.exit(error.detail)
