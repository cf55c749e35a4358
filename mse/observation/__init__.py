"""From the truth to data: surveys, samples and their errors."""
