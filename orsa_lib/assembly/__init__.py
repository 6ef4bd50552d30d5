"""From a case to its company, its scenarios and the calibrations that several studies share."""
