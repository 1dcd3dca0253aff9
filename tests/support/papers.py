"""The figures printed in Dobrescu's papers. Each file cites its source; the service's examples hold two of them."""

import json
from importlib.resources import files

_EXAMPLES = files("service.examples")

DOBRESCU_2013 = json.loads(files("tests.support").joinpath("dobrescu_2013.json").read_bytes())
DOBRESCU_2018 = json.loads(_EXAMPLES.joinpath("dobrescu_2018.json").read_bytes())
# Annex 1 of the 2013 paper as CSV, without the citation on its first line.
ROMANIAN_SHARES = _EXAMPLES.joinpath("dobrescu_2013_shares.csv").read_text(encoding="utf-8").partition("\n")[2]
