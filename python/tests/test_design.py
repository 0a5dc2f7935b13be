"""The search for the cheapest protocol, and the walk."""

import pytest

import lpqaoa


def test_the_winner_and_its_retrained_design_run_at_their_stated_costs():
    problems = [lpqaoa.new.ec3(variables=8, seed=seed) for seed in (0, 1)]
    found = lpqaoa.design(*problems, effort=0.05)
    assert lpqaoa.run(found.protocol).total_cost == found.total_cost
    assert lpqaoa.run(found.others[0]).total_cost == found.data["others"][0]["total_cost"]
    assert found.total_cost == min(own["total_cost"] for own in found.data["candidates"])
    with pytest.raises(ValueError, match="by: .*units"):
        lpqaoa.design(problems[0], by="gates")


def test_a_counted_walk_is_certified():
    result = lpqaoa.run(lpqaoa.new.ec3(variables=50, walk=True))
    assert lpqaoa.certify(result).success_probability.lower > 0.8
