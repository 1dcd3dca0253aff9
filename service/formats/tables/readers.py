"""The readers of input-output tables, by the name that the `format` option gives them."""

from service.formats.tables import dataset_json, eurostat, oecd, wiod
from service.formats.tables.reader import Reader
from service.formats.tables.supply_use import reader as supply_use
from service.formats.tables.symmetric import long, matrix

# The first to recognise a file reads it, so the publishers' come before those of anyone's own table.
READERS: dict[str, Reader] = {
    module.READER.name: module.READER for module in (dataset_json, oecd, wiod, supply_use, eurostat, long, matrix)
}
