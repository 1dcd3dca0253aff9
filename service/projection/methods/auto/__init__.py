"""The default method: it uses whatever it is given."""
