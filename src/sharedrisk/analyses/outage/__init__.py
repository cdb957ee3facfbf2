"""`outage`: who is hit, what to mend first, and which works collide."""
