"""Operations on a whole ledger: backup, copy, upgrade and pruning."""
