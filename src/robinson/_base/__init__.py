"""Private. What every part shares: errors, types, threads, memory and the kernels' helpers."""
