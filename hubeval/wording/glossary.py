"""The terms that the report explains."""

from hubeval.wording import labels


def terms(level: float, rule: str) -> dict[str, str]:
    return {
        "Relative skill": "The geometric mean of a model's ratios of mean scores against every regular model. Each "
        "ratio uses the forecasts that both models made, so skipping hard ones gains little. Lower is better.",
        "Provisional model": "It made too few of the forecasts to be ranked. It is measured against the regular "
        "models, and changes none of their figures.",
        "Standardised rank": "The share of the other regular models that the model beats, on average over its "
        "forecasts. 1 is always first and 0 always last. The size of a miss does not move it.",
        "Scaled skill": "Relative skill divided by that of the baseline. Below 1 is better than the baseline.",
        f"{labels.level(level)} interval": "How far the skill might move with other rounds like these. It comes from "
        "resampling blocks of consecutive rounds.",
        "Clear": rule,
        "Error": "The score that ranks the models, such as the WIS. A scaled skill of 0.80 is 20% less error than the "
        "baseline's.",
        "Won": "A model wins a round or a location if its scores there sum to less than the baseline's, on the "
        "forecasts that both made. Ties are left out. Wins describe, and decide nothing.",
        "Share of forecasts": "How many of the evaluation set's forecasts the model made. Those that only a few of "
        "the regular models made do not count.",
        "Horizon": "How many steps, usually weeks, the forecast looks ahead.",
        "Scale": "On the natural scale, large places and peaks weigh most; on the log scale errors are relative, so "
        "every place and week weighs about the same.",
        "PIT": "The probability integral transform is the probability that the forecast gave to values up to the "
        "observation. It is evenly spread between 0 and 1 for a calibrated model.",
        "Derived model": "Made by hubeval from the hub's data. It does not change other models' skill. Its rank, in "
        "brackets, is the place that it would take.",
    }
