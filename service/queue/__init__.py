"""Running work outside a request: the pool of children, the embedded and the PostgreSQL runner, and the worker."""
