"""Symmetric tables in any layout, read by their accounting: `squares` finds the sectors, `accounts` the rest."""
