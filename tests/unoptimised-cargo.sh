#!/usr/bin/env bash
# Cargo, for tests that make only a few trials: agp compiles five times faster without optimisation.
# Its dependencies keep their settings, so those that are compiled already are reused.
exec cargo "$1" --config=profile.{dev,release}.package.agp.opt-level=0 "${@:2}"
