"""The `plan` command: parse, call, print."""
