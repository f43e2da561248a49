"""`analyze`: every family fitted, tested and ranked, and the outcome put into words."""
