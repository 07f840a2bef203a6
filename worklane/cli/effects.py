from worklane.cli.options import Config, Db, Json


def effects(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """To be written.

    Examples:
      worklane effects
    """


def resolve(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """To be written.

    Examples:
      worklane resolve
    """
