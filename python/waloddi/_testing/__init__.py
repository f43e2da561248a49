"""One file or folder per test; then critical values, power and many samples at once."""
