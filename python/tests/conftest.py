import json

import pytest

import lpqaoa


@pytest.fixture(scope="session")
def vectors(tmp_path_factory):
    """Each test vector's protocol and expected results, by name."""
    folder = tmp_path_factory.mktemp("vectors")
    return {
        case["name"]: (
            lpqaoa.Protocol.read(folder / case["toml"]),
            json.loads((folder / case["expected"]).read_text()),
        )
        for case in lpqaoa.vectors(folder)["cases"]
    }
