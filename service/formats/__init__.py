"""Reading and writing files: `files` gives sheets, `tables` and `panels` read them, and `exports` writes."""
