"""The two ways in which 0.1.0 and 0.2.0 made the papers' bids, on top of today's one."""
