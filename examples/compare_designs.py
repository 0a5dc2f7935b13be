"""Compares two designs over ten instances: the transverse field, and a projector after it."""

import pandas as pd

import lpqaoa


def design(instance: lpqaoa.Protocol, mixers: list[str]) -> lpqaoa.Protocol:
    """A stage of two layers for each mixer. The sweep sets the depth of the last."""
    file = instance.to_dict()
    stages = [file["stages"][0] | {"mixer": mixer, "depth": 2} for mixer in mixers]
    return lpqaoa.Protocol.from_dict(file | {"stages": stages})


instances = [lpqaoa.new.maxcut(vertices=10, seed=seed) for seed in range(10)]
designs = {"flat": ["x"], "staged": ["x", "projector"]}
sweeps = {
    name: lpqaoa.sweep([design(instance, mixers) for instance in instances], depths=[1, 2, 4])
    for name, mixers in designs.items()
}

runs = pd.concat(pd.DataFrame(sweep.runs).assign(design=name) for name, sweep in sweeps.items())
print(runs.groupby(["design", "depth"])[["success_probability", "total_cost"]].median())
cheapest = runs.pivot_table("total_cost", "instance", "design", aggfunc="min")
print(f"staged is cheaper on {sum(cheapest.staged < cheapest.flat)} of {len(cheapest)} instances")
assert len(runs) == 60

run = lpqaoa.run(design(instances[0], designs["staged"]))
print("the mean cost by stage:", *(f"{run.expectation(stage=k).value:.3f}" for k in range(3)))
print(f"the approximation ratio: {run.approximation_ratio:.3f}")
print(pd.DataFrame(run.distribution()).head(3))
