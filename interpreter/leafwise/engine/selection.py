from leafwise.engine.faults import *  # noqa: F403
