"""What every benchmark prints first."""

from orchestrator.store import provenance


def print_machine() -> None:
    described = provenance.describe()
    versions = ", ".join(f"{name} {version}" for name, version in described["versions"].items())
    print(f"{described['cpu']}, {described['cores']} cores; {versions}\n", flush=True)
