"""One file or folder per test."""
