"""The files of the Lowestoft VPA suite, which SAM and FLR also use."""
