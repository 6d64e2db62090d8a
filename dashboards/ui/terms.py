"""The words of the trade, as pages explain them: a name and an explanation by key."""

TERMS = {
    "availability": ("Availability", "The share of the time in which the turbines were able to run."),
    "basis": (
        "Basis",
        "Which months count. Screened leaves out months with much downtime or curtailment, and asks whether the "
        "forecast was right. Metered counts all as delivered. Corrected adds the losses back.",
    ),
    "budget": (
        "Budget",
        "What the month should make in its normal wind: the farm's own budget, else the expected production spread "
        "over the seasons.",
    ),
    "coverage": ("Coverage", "The share of the month for which there are records. With too few, it has no index."),
    "curtailment": ("Curtailment", "Energy given up on purpose: for the grid, for the market or under a permit."),
    "downtime": (
        "Downtime",
        "Energy lost while turbines could not run. Unless given, it is estimated from availability.",
    ),
    "estimate": (
        "Long-term estimate",
        "The best statistical estimate of metered production in a normal year, with ordinary downtime and no major "
        "outage. Nine times in ten the truth lies within its interval.",
    ),
    "expected": ("Expected production", "What the farm should make in a normal wind year, net of losses."),
    "expected_at_wind": (
        "Expected at this wind",
        "The expected production, scaled to the wind that the month really had.",
    ),
    "fit": (
        "R²",
        "How closely production follows the index from month to month. 1 is perfect; under 0.8, doubt the index.",
    ),
    "goodness": (
        "Goodness",
        "Wind-corrected production over expected production. At 100 % the farm does as promised, whatever the wind.",
    ),
    "guarantee": ("Guarantee", "A promised share of the expected production, judged in a normal wind year."),
    "index": (
        "Index",
        "The energy in the month's wind, where the average month of the reference years is 100. A normal month "
        "of the windy season is well above 100.",
    ),
    "metered_goodness": ("Metered goodness", "Goodness with every month and every stop counted: what the owner got."),
    "normal output": (
        "Normal output",
        "What the farm makes in the month's normal wind, by its own long-term estimate. It stands in where there is "
        "neither a budget nor an expected production.",
    ),
    "preliminary": ("Preliminary", "The month's weather may still be revised by its source, and the index with it."),
    "provisional": ("Provisional", "The index has under ten reference years, so its normal year is still unsure."),
    "recent_goodness": ("Last year", "Goodness over the farm's last 12 months, of which nine must be usable."),
    "reference": ("Reference years", "The years whose wind is called normal. Other years can give another verdict."),
    "rolling": ("Rolling mean", "The plain mean of the last 12 or 24 months. It is absent if one of them is."),
    "seasonal": (
        "Seasonal index",
        "The month against the normal of the same calendar month: 100 is a normal March in March.",
    ),
    "unexplained": (
        "Unexplained",
        "What wind, downtime and curtailment leave over: the turbines' own performance, losses that nobody reported, "
        "and the error of the index.",
    ),
    "version": (
        "Version",
        "From ten years on, an index's normal year is frozen, so that a new month never moves old ones.",
    ),
    "wcp": (
        "Wind-corrected production",
        "What the farm would make in a normal wind year: 1200 × the sum of production / the sum of the index, over "
        "the same months.",
    ),
    "wind": ("Wind", "What more or less wind than the season's normal added or took."),
}
