"""Running a program as a shell would, but with the power to stop it. It knows of no ledger."""
