"""Pruning finished work: what is due, its archive, and its removal."""
