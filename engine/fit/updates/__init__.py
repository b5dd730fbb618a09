"""One file for each group of unknowns. An update returns new values, and changes nothing."""
