from worklane.cli.options import Config, Db, Json


def worker(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """To be written.

    Examples:
      worklane worker
    """
