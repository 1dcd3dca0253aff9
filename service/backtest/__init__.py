"""Replay history: refit each method at every origin, and compare its errors with those of no change."""
