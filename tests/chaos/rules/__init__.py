"""The rules for each part of the workload. Each compares the diaries with what is stored.

A module has one rule, which yields what is wrong, and `QUOTAS`: for each kind of note, at least one
is required per that many faults. These modules are apart from `workload/`, because they must import
nothing of worklane.
"""
