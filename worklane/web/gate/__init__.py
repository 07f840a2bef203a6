"""Serves the run API of Zehrava Gate, so that clients written for Gate work with worklane."""
