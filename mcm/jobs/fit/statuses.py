"""What can become of a row of the counts."""

MATCHED = "matched"
COMBINED = "combined"  # Another row stands for its site.

NO_COUNT = "no count"
ZERO = "a count of 0"
OTHER_HOUR = "no count in the modelled hour"
NO_PLACE = "no position"
NO_ROAD = "no road near"
NO_JUNCTION = "no junction near"
OTHER_NAME = "no road of its name near"
OTHER_WAY = "no traffic in its direction"
REASONS = (NO_COUNT, ZERO, OTHER_HOUR, NO_PLACE, NO_ROAD, NO_JUNCTION, OTHER_NAME, OTHER_WAY)
