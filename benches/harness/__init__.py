"""Runs agp and its peers on grounds of test problems."""
