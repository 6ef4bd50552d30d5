"""Single calculations behind `orsa calc` and `orsa read`."""
