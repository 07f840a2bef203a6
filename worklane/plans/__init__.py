"""Runs plans: goals split into steps, where a step is complete only once it is verified.

A plan is a work item, and its steps are its children. Every change is an event in the plan journal,
and the plan's state is computed from those events.
"""
