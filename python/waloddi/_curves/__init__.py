"""Life against stress: fitted curves, their bounds and checks, design curves, and staircases."""
