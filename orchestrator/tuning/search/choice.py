"""The search that a method asks for."""

from orchestrator.tuning.search.base import Search
from orchestrator.tuning.search.iterated_racing import IteratedSearch
from orchestrator.tuning.search.ledger import Ledger
from orchestrator.tuning.search.method import Method
from orchestrator.tuning.search.rolling import RollingSearch
from orchestrator.tuning.space.space import Space


def new_search(space: Space, method: Method, ledger: Ledger, seed: int, blocks: int | None = None) -> Search:
    return (RollingSearch if method.is_rolling else IteratedSearch)(space, method, ledger, seed, blocks)
