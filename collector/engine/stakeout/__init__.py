"""The stakeout loop: choose a target, be guided to it, and store the stake."""
