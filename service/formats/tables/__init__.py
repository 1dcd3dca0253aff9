"""From sheets to a dataset of input-output tables. `readers` lists the readers."""
