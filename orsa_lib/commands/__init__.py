"""The subcommands of `orsa`: their options and what they print."""

__all__: list[str] = []
