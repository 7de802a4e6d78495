"""No Kubernetes runs here, so this checks only that the example's parts fit each other and our requirements."""

import re
import tomllib

import yaml
from packaging.requirements import Requirement

from tests.support.harness import ROOT


def test_the_manifest_names_a_ray_that_we_accept_and_that_its_image_has():
    text = (ROOT / "examples/kuberay.yaml").read_text()
    (spec,) = [each["spec"] for each in yaml.safe_load_all(text) if each["kind"] == "RayCluster"]
    needs = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    assert spec["rayVersion"] in next(each.specifier for each in needs if each.name == "ray")
    assert re.findall(r"ray\[default\]==([\d.]+)", text) == [spec["rayVersion"]]
    assert spec["enableInTreeAutoscaling"] and spec["authOptions"] == {"mode": "token"}
