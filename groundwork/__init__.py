"""What every other package stands on: errors, the calendar, and the reading of users' input."""
