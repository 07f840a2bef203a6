from worklane.model.work import Work
from worklane.settings import Settings
from worklane.store import Tx


def seal(tx: Tx, work: Work, settings: Settings, reason: str, actor: str) -> object:
    return None
