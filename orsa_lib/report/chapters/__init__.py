"""What each chapter says, tabulates and draws."""
