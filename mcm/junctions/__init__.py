"""The junction model: legal turns, controls, and the capacity and delay of each approach."""
