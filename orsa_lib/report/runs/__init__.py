"""The run folder: its manifest and copy of the inputs, and what is done with it later."""

__all__: list[str] = []
