"""The commands, grouped by task. Start with `check`, which is typical."""
