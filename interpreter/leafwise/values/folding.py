from leafwise.values.reductions import *  # noqa: F403
