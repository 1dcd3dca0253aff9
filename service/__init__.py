"""Sectoral's implementation. The public surface is the routes, the command line, the settings and `api_schemas`."""

__version__ = "0.2.0"
