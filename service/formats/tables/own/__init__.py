"""Anyone's own table, in no publisher's layout: the readers `matrix` and `long`, and what they share."""
