"""The dynamic input-output model, in which growth calls for investment (Šafr 2016)."""
