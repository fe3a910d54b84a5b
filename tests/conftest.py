"""Hypothesis settings. EXACTGEO_EXAMPLES=2000 turns the quick, seeded run into a long, random one."""

import os
import signal

from hypothesis import HealthCheck, settings

examples = os.environ.get("EXACTGEO_EXAMPLES")
settings.register_profile(
    "exactgeo",
    max_examples=int(examples or 40),
    derandomize=not examples,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],  # No test is timed.
)
settings.load_profile("exactgeo")

# A shell starts a background job with Ctrl-C ignored, which the programs that tests interrupt would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
