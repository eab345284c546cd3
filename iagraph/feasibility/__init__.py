"""Whether alignment is possible for generic channels, and the evidence for it."""
