"""The verdict on the regime in words, for networks and tables alike."""

from tailcore.wording.notes import worded

_VERDICTS = {
    "few": "Too few months have an extreme.",
    "no_limits": "Too many resamples have no extreme to give limits.",
    "chi_holds": "η is below 1, but 2 − θ does not fall as the level rises.",
    "fades": "η is clearly below 1, and 2 − θ is small or falls as the level rises.",
    "lasts": "η is near 1, and 2 − θ is clearly above 0 and holds up as the level rises.",
    "milder_high": "η is below 1 here, but too high at the milder level to be sure.",
    "near_last": "η is below 1, but near stations suggest a lasting link, which may only be weak here.",
    "near_fade": "η is near 1, but a very strong link that fades would look the same.",
    "open": "η is not clearly below 1, nor do the data show that 2 − θ stays above 0.",
}
VERDICT_WORDS = {"dependent": "stay linked", "independent": "drift apart", "inconclusive": "cannot tell"}
"""On charts "independent" would be read as chance alone, which pairs that drift apart are far from."""


@worded
def verdict_reason(reason: str) -> str:
    return _VERDICTS[reason]
