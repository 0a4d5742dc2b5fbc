from leafwise.engine.evaluation_frames import *  # noqa: F403
