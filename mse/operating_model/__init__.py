"""What is true: histories, uncertainty, variation, implementation and reference points."""
