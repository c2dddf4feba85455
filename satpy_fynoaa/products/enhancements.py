"""Enhancements that Satpy lacks. Satpy imports this for every picture it makes, so it imports nothing."""

from typing import Any


def stretch_at_least(image: Any, span: float) -> None:
    """Stretch each band over its own range, widened to `span` so that noise never looks like weather."""
    low, high = image.data.min(("y", "x")), image.data.max(("y", "x"))
    margin = (span - (high - low)).clip(0) / 2
    image.crude_stretch(low - margin, high + margin)
