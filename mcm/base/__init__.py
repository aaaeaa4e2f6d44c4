"""What every other folder uses: arrays, messages, progress, packages and memory."""
