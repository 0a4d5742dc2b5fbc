"""The search for counterexamples: inputs to try on the engine."""
