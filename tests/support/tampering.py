"""Edits a test's ledger directly, as someone with full access to the database could."""


def edit(ledger, *statements):
    def unguarded(tx):
        with tx.loading():
            for statement in statements:
                tx.run(statement)

    ledger._store.write(unguarded)
