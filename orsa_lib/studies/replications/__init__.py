"""Published figures beside ours, computed live."""
