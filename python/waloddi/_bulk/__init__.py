"""Critical values, power, and many samples at once."""
