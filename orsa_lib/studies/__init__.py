"""One module per study: from a case to its figures, with no drawing and no prose."""
