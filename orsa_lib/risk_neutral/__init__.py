"""The market-consistent scenario generator, its calibration and its validation."""
