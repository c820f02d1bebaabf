"""The one clearing, for published prices, one bus or a network, with or without commitment."""
