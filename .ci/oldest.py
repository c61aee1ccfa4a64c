"""Print the oldest version that pyproject.toml allows of each library that users install, for pip."""

import tomllib
from pathlib import Path

FOR_USERS = ("app", "gam", "parquet")

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [requirement for extra in FOR_USERS for requirement in project["optional-dependencies"][extra]]
for requirement in project["dependencies"] + extras:
    name, oldest = requirement.split(">=")
    print(f"{name}=={oldest}")
