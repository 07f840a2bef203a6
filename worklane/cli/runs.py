from worklane.cli.options import Config, Db, Json


def events(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """To be written.

    Examples:
      worklane events
    """


def checkpoint(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """To be written.

    Examples:
      worklane checkpoint
    """


def verify(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """To be written.

    Examples:
      worklane verify
    """
