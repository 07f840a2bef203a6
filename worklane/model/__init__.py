"""The vocabulary of worklane: plain values and their checks, with no storage behind them."""
