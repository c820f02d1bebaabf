"""Linear programs that stay alive between solves, so that each starts from the last one's basis."""
