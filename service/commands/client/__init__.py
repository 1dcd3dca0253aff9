"""The commands that are clients of a running service. `options` names them; the other modules do the work."""
