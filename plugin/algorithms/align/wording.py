"""An alignment in plain words."""

from ....core.wording import verdicts

describe_move = verdicts.describe_move
