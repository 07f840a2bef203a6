"""Runs work that survives a crash, by recording its steps in a journal among the item's events.

worker/        claims items and calls their handlers
steps/         what a handler calls: steps, effects and waits
replay/        calls a handler again, and gives it the recorded outcome of each step
values/        stores a step's errors and argument changes as JSON
checkpoints/   seals an item's history, and verifies it
runs/          shows an item's events as a run, and records outside runs
"""
