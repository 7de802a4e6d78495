from pydantic import Field

from instances.parameters import Added, Parameters, as_json


class Released(Parameters):
    step: float = 1.0


class Later(Released):
    target: Added[float | None] = Field(None, gt=0)


def test_an_added_setting_counts_only_where_it_is_used():
    assert as_json(Later()) == as_json(Released()) == '{"step": 1.0}'
    assert as_json(Later(target=2)) == '{"step": 1.0, "target": 2.0}'
