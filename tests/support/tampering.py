"""Editing a test's ledger as someone with full access to it could."""


def edit(ledger, *statements):
    def unguarded(tx):
        with tx.loading():
            for statement in statements:
                tx.run(statement)

    ledger._store.write(unguarded)
