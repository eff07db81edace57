"""How a solve can end: its status, what happened, and what the modeller can change."""

SOLVED, TOO_MANY_STEPS, BLEW_UP, NO_STEADY_STATE, CHATTERED = range(5)

# By status. Each completes "The solution …".
FAILURES = (
    "",
    "took too many steps",
    "blew up",
    "reached no steady state",
    "got stuck at a threshold on a state",
)

REMEDIES = (
    "",
    "Look for a rate or an oscillation that is far faster than the observations, and narrow its range.",
    "Look for a state that grows without limit, a division by 0, or a root or log of a negative value.",
    "`equilibrate` needs every state to settle. Write a running total as a cumulative observable, not as a "
    "state; for a model that cycles, use `head_start` instead.",
    "Write step(x - c) in the smooth form (1 + tanh((x - c) / w)) / 2, with a width w such as c / 100.",
)
