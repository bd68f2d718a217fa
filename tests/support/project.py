"""Where the tests find the command and the reference cases."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = ROOT / "build/ninefold"
CASES = ROOT / "tests/cases"
