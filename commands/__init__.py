"""The subcommands of `babyai`. Each imports what it needs only when it runs."""
