"""The bundled example dataset and series."""
