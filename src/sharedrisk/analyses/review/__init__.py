"""What the commands that judge circuits share: one today, one ranking of risks, one list of steps."""
